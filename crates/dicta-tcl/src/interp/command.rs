//! Commands: defining, finding and invoking them.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use compact_str::CompactString;

use dicta_core::{Charge, did_you_mean};

use super::{Ensemble, Interp, Namespace, Procedure, split_qualified};
use crate::commands::{Builtin, is_left_out};
use crate::exception::{lookup_error, unsupported};
use crate::trace::abridged;
use crate::value::List;
use crate::{Exception, Result, Value};

/// How many words of a call can be passed on in about the time of one step.
const WORDS_PER_STEP: usize = 8;

pub(crate) type HostFunction = dyn Fn(&mut Interp, &[Value]) -> Result;

/// What invoking a command does.
#[derive(Clone)]
pub(crate) enum CommandKind {
    Builtin(&'static Builtin),
    Procedure(Rc<Procedure>),
    Host(Rc<HostFunction>),
    Ensemble(Rc<Ensemble>),
    Import(Weak<Command>),
}

/// A command keeps its identity when it is renamed or redefined, so that its imports follow.
pub(crate) struct Command {
    kind: RefCell<CommandKind>,
    namespace: RefCell<Weak<Namespace>>,
    tail: RefCell<CompactString>,
    /// The commands that were imported from this one. Some may have gone or changed since.
    imports: RefCell<Vec<Weak<Command>>>,
    held: RefCell<Charge>,
}

impl Command {
    /// What a command called `tail` takes. The name is kept twice: here, and as the namespace's key.
    fn charge_for(tail: &str) -> Charge {
        Charge::new(size_of::<Self>() + 2 * tail.len())
    }

    #[inline]
    pub(crate) fn kind(&self) -> CommandKind {
        self.kind.borrow().clone()
    }

    #[inline]
    pub(crate) fn namespace(&self) -> Option<Rc<Namespace>> {
        self.namespace.borrow().upgrade()
    }

    pub(crate) fn tail(&self) -> CompactString {
        self.tail.borrow().clone()
    }

    pub(crate) fn full_name(&self) -> String {
        self.namespace()
            .map(|namespace| namespace.qualify(&self.tail.borrow()))
            .unwrap_or_default()
    }

    /// The command that this one was imported from.
    pub(crate) fn imported_from(&self) -> Option<Rc<Self>> {
        if let CommandKind::Import(source) = &*self.kind.borrow() {
            source.upgrade()
        } else {
            None
        }
    }

    pub(crate) fn is_imported_from(&self, source: &Rc<Self>) -> bool {
        self.imported_from()
            .is_some_and(|from| Rc::ptr_eq(&from, source))
    }

    /// This command, the one that it was imported from, and so on.
    pub(crate) fn import_chain(self: &Rc<Self>) -> impl Iterator<Item = Rc<Self>> + use<> {
        std::iter::successors(Some(self.clone()), |command| command.imported_from())
    }

    pub(crate) fn origin(self: &Rc<Self>) -> Rc<Self> {
        self.import_chain().last().unwrap_or_else(|| self.clone())
    }

    /// Takes the command out of its namespace, unless another has taken its name there.
    fn unlist(self: &Rc<Self>) {
        let Some(namespace) = self.namespace() else {
            return;
        };
        let mut commands = namespace.commands.borrow_mut();
        let tail = self.tail();
        if commands
            .get(&tail)
            .is_some_and(|listed| Rc::ptr_eq(listed, self))
        {
            commands.remove(&tail);
        }
    }

    fn add_import(&self, import: &Rc<Self>) {
        // Clearing out only when the list is full keeps both its size and the work in bounds.
        let mut imports = self.imports.borrow_mut();
        if imports.len() == imports.capacity() {
            imports.retain(|import| import.strong_count() > 0);
        }
        imports.push(Rc::downgrade(import));
    }
}

impl Interp {
    /// Tells compiled code that the name `tail` may have another meaning.
    fn name_changed(&mut self, tail: &str) {
        self.epochs.commands += 1;
        if self.bound_names.contains_key(tail) {
            self.epochs.builtins += 1;
        }
    }

    /// The same for a command, which code may have reached through an import or an ensemble.
    fn command_changed(&mut self, command: &Command) {
        self.name_changed(&command.tail());
        let is_builtin = match command.kind() {
            CommandKind::Builtin(_) => true,
            CommandKind::Ensemble(ensemble) => ensemble.is_builtin,
            _ => false,
        };
        if is_builtin {
            self.epochs.builtins += 1;
        }
    }

    /// Adds a command, or gives a new meaning to the one that has the name.
    pub(crate) fn define(
        &mut self,
        namespace: &Rc<Namespace>,
        tail: &str,
        kind: CommandKind,
    ) -> Rc<Command> {
        let existing = namespace.commands.borrow().get(tail).cloned();
        let command = if let Some(command) = existing {
            // This comes first, since it looks at what the command was.
            self.command_changed(&command);
            command.kind.replace(kind);
            command
        } else {
            self.name_changed(tail);
            let command = Rc::new(Command {
                kind: RefCell::new(kind),
                namespace: RefCell::new(Rc::downgrade(namespace)),
                tail: RefCell::new(tail.into()),
                imports: RefCell::default(),
                held: RefCell::new(Command::charge_for(tail)),
            });
            namespace
                .commands
                .borrow_mut()
                .insert(tail.into(), command.clone());
            command
        };

        if let Some(source) = command.imported_from() {
            source.add_import(&command);
        }
        command
    }

    /// Defines a command by its name from the global namespace.
    pub(crate) fn define_global(&mut self, name: &str, kind: CommandKind) -> Result<Rc<Command>> {
        let (path, tail) = split_qualified(name);
        let namespace = self.global.descend_making(path)?;
        Ok(self.define(&namespace, tail, kind))
    }

    pub(crate) fn move_command(
        &mut self,
        command: &Rc<Command>,
        namespace: &Rc<Namespace>,
        tail: &str,
    ) {
        self.command_changed(command);
        self.name_changed(tail);
        command.unlist();
        command.namespace.replace(Rc::downgrade(namespace));
        command.tail.replace(tail.into());
        command.held.replace(Command::charge_for(tail));
        namespace
            .commands
            .borrow_mut()
            .insert(tail.into(), command.clone());
    }

    pub(crate) fn delete_command(&mut self, command: &Rc<Command>) {
        self.withdraw_command(command);
        command.unlist();
    }

    /// Deletes the imports of `command`, and theirs.
    pub(super) fn withdraw_command(&mut self, command: &Rc<Command>) {
        let mut pending = vec![command.clone()];
        while let Some(source) = pending.pop() {
            self.command_changed(&source);
            for import in source.imports.take().iter().filter_map(Weak::upgrade) {
                // One that has been redefined since is a command of its own.
                if import.is_imported_from(&source) {
                    import.unlist();
                    pending.push(import);
                }
            }
        }
    }

    /// The command that `name` stands for in code that runs in `namespace`.
    pub(crate) fn find_command_from(
        &self,
        namespace: &Rc<Namespace>,
        name: &str,
    ) -> Option<Rc<Command>> {
        let (path, tail) = split_qualified(name);
        let within =
            |start: &Rc<Namespace>| start.descend(path)?.commands.borrow().get(tail).cloned();
        if path.starts_with("::") {
            return within(&self.global);
        }

        let along_path = || {
            let others = namespace.path.borrow();
            others.iter().find_map(|other| within(&other.upgrade()?))
        };
        within(namespace)
            .or_else(along_path)
            .or_else(|| within(&self.global))
    }

    pub(crate) fn find_command(&self, name: &Value) -> Result<Option<Rc<Command>>> {
        Ok(self.find_command_from(self.namespace(), &name.scan()?))
    }

    /// What `name` stands for in the end, past any imports.
    pub(crate) fn kind_of_command(&self, name: &Value) -> Result<Option<CommandKind>> {
        let command = self.find_command(name)?;
        Ok(command.map(|command| command.origin().kind()))
    }

    /// Invokes the command that the first of `words` names. No words give the empty string.
    pub(crate) fn invoke(&mut self, words: &[Value]) -> Result {
        let Some(name) = words.first() else {
            return Ok(Value::EMPTY);
        };
        match self.find_command(name)? {
            Some(command) => self.invoke_command(&command, words),
            None => self.invoke_unknown(words),
        }
    }

    /// Invokes `command`, and then each tail call that is left to be made.
    #[inline]
    pub(crate) fn invoke_command(&mut self, command: &Rc<Command>, words: &[Value]) -> Result {
        let outcome = self.dispatch(command, words);
        if self.tail_call.is_some() {
            self.make_tail_calls()
        } else {
            outcome
        }
    }

    /// Each call may leave another, so this is a loop, and a chain of them takes no depth.
    fn make_tail_calls(&mut self) -> Result {
        let mut result = Value::EMPTY;
        while let Some(call) = self.tail_call.take() {
            result = match self.find_command_from(&call.namespace, &call.words[0].scan()?) {
                Some(command) => self.dispatch(&command, &call.words),
                None => self.invoke_unknown(&call.words),
            }?;
        }
        Ok(result)
    }

    fn dispatch(&mut self, command: &Rc<Command>, words: &[Value]) -> Result {
        self.meter.step(1 + (words.len() / WORDS_PER_STEP) as u64)?;
        match command.kind() {
            CommandKind::Builtin(builtin) => builtin.call(self, &words[1..]),
            CommandKind::Procedure(procedure) => {
                let namespace = command.namespace().unwrap_or_else(|| self.global.clone());
                self.call_procedure(&procedure, namespace, words, 1)
            }
            // These can recurse without running any code, which is what counts the depth elsewhere.
            CommandKind::Host(function) => self.nested(|interp| function(interp, &words[1..])),
            CommandKind::Ensemble(ensemble) => {
                self.nested(|interp| interp.invoke_ensemble(command, &ensemble, words))
            }
            CommandKind::Import(source) => match source.upgrade() {
                Some(source) => self.nested(|interp| interp.dispatch(&source, words)),
                None => self.invoke_unknown(words),
            },
        }
    }

    /// Hands a call of no known command to the script's `unknown`, if it has one.
    #[cold]
    pub(crate) fn invoke_unknown(&mut self, words: &[Value]) -> Result {
        let Some(handler) = self.find_command_from(&self.global, "unknown") else {
            return Err(self.no_such_command(&words[0].text()?));
        };
        let mut call = List::copy_of(&[Value::from("::unknown")])?;
        call.extend(words)?;
        self.nested(|interp| interp.invoke_command(&handler, &call))
    }

    fn no_such_command(&self, name: &str) -> Exception {
        if is_left_out(name) {
            return unsupported(name);
        }

        let name = abridged(name);
        let here = self.namespace().clone();
        let global = self.global.clone();
        let message = format!("invalid command name \"{name}\"");
        lookup_error("COMMAND", &name, message).help(move || {
            let here = here.commands.borrow();
            let global = global.commands.borrow();
            did_you_mean(&name, here.keys().chain(global.keys()))
        })
    }
}
