//! Parses print and SVG declarations.

use dicta_core::Result;

use super::ast::{Branches, DeclKind, PrePost, Print, PrintFor, Svg, SvgAction};
use super::parser::Parser;

impl Parser<'_> {
    pub(crate) fn io_declaration(&mut self) -> Result<DeclKind> {
        Ok(match self.advance().text {
            "printfile" => DeclKind::PrintFile(self.string()?),
            "svgfile" => DeclKind::SvgFile(self.string()?),
            "print" => DeclKind::Print(Box::new(Print {
                text: self.pre_post_or_plain()?,
                filters: self
                    .after("for", |parser| parser.separated(",", Self::print_for))?
                    .unwrap_or_default(),
                when: self
                    .after("when", Self::pre_post_or_plain)?
                    .unwrap_or_default(),
                file: self.after("file", Self::string)?,
            })),

            // The other SVG declarations are each about one element.
            keyword => {
                self.expect("id")?;
                let id = self.expression()?;
                let action = self.svg_action(keyword)?;
                DeclKind::Svg(Box::new(Svg {
                    id,
                    action,
                    file: self.after("file", Self::string)?,
                }))
            }
        })
    }

    fn pre_post(&mut self) -> Result<PrePost> {
        Ok(PrePost {
            pre: self.after("pre", Self::expression)?,
            post: self.after("post", Self::expression)?,
        })
    }

    /// A plain expression is about the state after the transition.
    fn pre_post_or_plain(&mut self) -> Result<PrePost> {
        match self.fixed() {
            "pre" | "post" => self.pre_post(),
            _ => Ok(PrePost {
                pre: None,
                post: Some(self.expression()?),
            }),
        }
    }

    fn print_for(&mut self) -> Result<PrintFor> {
        let filter = match self.fixed() {
            "initial" => PrintFor::Initial,
            "event" => PrintFor::AnyEvent,
            "time" => PrintFor::Time,
            "final" => PrintFor::Final,
            _ => return self.name().map(PrintFor::Event),
        };
        self.advance();
        Ok(filter)
    }

    fn svg_action(&mut self, keyword: &str) -> Result<SvgAction> {
        match keyword {
            "svgcopy" => Ok(SvgAction::Copy(self.pre_post()?)),
            "svgmove" => {
                self.expect("to")?;
                let x = self.expression()?;
                self.expect(",")?;
                Ok(SvgAction::Move(x, self.expression()?))
            }
            "svgout" => self.svg_output(),
            _ => self.svg_input(),
        }
    }

    fn svg_output(&mut self) -> Result<SvgAction> {
        let attribute = self.after("attr", Self::string)?;
        if attribute.is_none() && !self.eat("text") {
            return Err(self.expected("`attr` or `text`"));
        }
        self.expect("value")?;
        let value = self.expression()?;
        Ok(SvgAction::Output { attribute, value })
    }

    fn svg_input(&mut self) -> Result<SvgAction> {
        if self.eat("do") {
            return Ok(SvgAction::Updates(self.updates()?));
        }
        self.expect("event")?;
        if self.eat("if") {
            return Ok(SvgAction::Event(self.branches(Self::name)?));
        }

        // A single event is a choice with only an `else`.
        Ok(SvgAction::Event(Branches {
            guarded: Vec::new(),
            otherwise: Some(self.name()?),
        }))
    }
}
