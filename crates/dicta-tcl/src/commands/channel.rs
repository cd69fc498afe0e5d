//! Writing to the standard channels, and reading from them and from files.

use std::io::Cursor;

use dicta_core::{Encoding, decode, sniff_encoding};

use super::builtin::{Builtin, full, pairs};
use super::file::read_file;
use super::options::choose;
use crate::exception::{error, lookup_error, unsupported};
use crate::interp::InputChannel;
use crate::{Exception, Interp, Result, Value, budget};

pub(crate) const COMMANDS: &[Builtin] = &[
    full("close", "channelId", close),
    full("eof", "channelId", |interp, args| {
        Ok((output(&args[0]).is_none() && reader(interp, &args[0])?.is_at_end).into())
    }),
    full(
        "fconfigure",
        "channelId option value ?option value ...?",
        fconfigure,
    ),
    full("flush", "channelId", |interp, args| {
        writer(interp, &args[0])
            .and_then(|_| interp.channels.flush())
            .map(|()| Value::EMPTY)
    }),
    full("gets", "channelId ?varName?", gets),
    full("open", "fileName ?access?", open),
    full("puts", "?-nonewline? ?channelId? string", puts),
    full("read", "?-nonewline? channelId ?numChars?", read),
];

fn output(channel: &Value) -> Option<&'static str> {
    ["stdout", "stderr"]
        .into_iter()
        .find(|name| channel.is(name))
}

/// The error for a channel that does not exist, or is not open for `purpose`.
fn unusable(interp: &Interp, channel: &Value, purpose: &str) -> Exception {
    let name = channel.quoted();
    if output(channel).is_some() || interp.channels.readers.contains_key(&name) {
        return Exception::error(format!("channel \"{name}\" wasn't opened for {purpose}"));
    }
    lookup_error(
        "CHANNEL",
        &name,
        format!("can not find channel named \"{name}\""),
    )
}

fn writer(interp: &Interp, channel: &Value) -> Result<&'static str> {
    output(channel).ok_or_else(|| unusable(interp, channel, "writing"))
}

fn reader<'a>(interp: &'a mut Interp, channel: &Value) -> Result<&'a mut InputChannel> {
    let name = channel.text()?;
    let is_drained = interp
        .channels
        .readers
        .get(&*name)
        .ok_or_else(|| unusable(interp, channel, "reading"))?
        .is_drained();
    if is_drained {
        // Whoever is to answer must see the question first.
        interp.channels.flush()?;
    }
    Ok(interp
        .channels
        .readers
        .get_mut(&*name)
        .expect("the channel was just found"))
}

fn puts(interp: &mut Interp, args: &[Value]) -> Result {
    let (ending, args) = match args {
        [flag, rest @ ..] if !rest.is_empty() && flag.is("-nonewline") => ("", rest),
        _ => ("\n", args),
    };
    let (channel, text) = match args {
        [text] => ("stdout", text),
        [channel, text] => (writer(interp, channel)?, text),
        _ => return Err(Exception::usage()),
    };
    interp
        .channels
        .write(channel, &text.text()?, ending)
        .map(|()| Value::EMPTY)
}

fn gets(interp: &mut Interp, args: &[Value]) -> Result {
    let reader = reader(interp, &args[0])?;
    let line = reader.read(usize::MAX, true)?;
    let Some(name) = args.get(1) else {
        return Ok(line);
    };
    let length = if reader.is_at_end && line.is("") {
        -1
    } else {
        line.text()?.chars().count() as i64
    };
    interp.write_var(name, line).map(|()| length.into())
}

fn read(interp: &mut Interp, args: &[Value]) -> Result {
    match args {
        [flag, channel] if flag.is("-nonewline") => {
            let all = reader(interp, channel)?.read(usize::MAX, false)?;
            all.text()?
                .strip_suffix('\n')
                .map_or(Ok(all.clone()), Value::copy_of)
        }
        [channel] => reader(interp, channel)?.read(usize::MAX, false),
        [channel, count] => {
            let count = usize::try_from(count.int()?)
                .map_err(|_| count.expected("non-negative integer"))?;
            reader(interp, channel)?.read(count, false)
        }
        _ => Err(Exception::usage()),
    }
}

fn open(interp: &mut Interp, args: &[Value]) -> Result {
    let path = args[0].scan()?;
    if path.starts_with('|') {
        return Err(unsupported("open |command"));
    }
    if let Some(access) = args
        .get(1)
        .filter(|access| !access.is("r") && !access.is("RDONLY"))
    {
        return Err(unsupported(&format!("open fileName {access}")));
    }
    let mut bytes = read_file(interp, &path, "open")?;
    if let (Encoding::Utf16Le | Encoding::Utf16Be, 1..) = sniff_encoding(&bytes) {
        budget::text(3 * bytes.len())?;
        bytes = decode(&path, bytes)?.into_bytes();
    }
    let length = bytes.len();
    let mut reader = InputChannel::new(Cursor::new(bytes));
    budget::hold(&mut reader.held, length)?;
    interp.channels.opened += 1;
    let name = format!("file{}", interp.channels.opened);
    interp.channels.readers.insert(name.clone(), reader);
    Ok(name.into())
}

fn close(interp: &mut Interp, args: &[Value]) -> Result {
    match interp.channels.readers.remove(&*args[0].text()?) {
        Some(_) => Ok(Value::EMPTY),
        None if output(&args[0]).is_some() => Err(unsupported(&format!("close {}", args[0]))),
        None => Err(unusable(interp, &args[0], "closing")),
    }
}

/// Channels are UTF-8 text, so only the buffering can really be changed.
fn fconfigure(interp: &mut Interp, args: &[Value]) -> Result {
    let is_input = output(&args[0]).is_none();
    if is_input {
        reader(interp, &args[0])?;
    }
    for [option, value] in pairs(&args[1..])? {
        match (
            choose(
                option,
                "option",
                &["-buffering", "-encoding", "-translation"],
            )?,
            &*value.text()?,
        ) {
            ("-buffering", _) => {
                let mode = choose(value, "value for -buffering", &["full", "line", "none"])?;
                if args[0].is("stdout") {
                    interp.channels.is_unbuffered = mode != "full";
                }
            }
            ("-encoding", "utf-8") | ("-translation", "auto") => {}
            ("-translation", "lf") if !is_input => {}
            (option, value) => {
                return Err(error(
                    "TCL UNSUPPORTED",
                    format!(
                        "\"fconfigure {option} {value}\" is unsupported: channels are UTF-8 text"
                    ),
                ));
            }
        }
    }
    Ok(Value::EMPTY)
}
