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
    full("eof", "channelId", eof),
    full(
        "fconfigure",
        "channelId option value ?option value ...?",
        fconfigure,
    ),
    full("flush", "channelId", flush),
    full("gets", "channelId ?varName?", gets),
    full("open", "fileName ?access?", open),
    full("puts", "?-nonewline? ?channelId? string", puts),
    full("read", "?-nonewline? channelId ?numChars?", read),
];

/// Decoding UTF-16 holds the file and its text, which may be half as long again, with room to grow.
const DECODING_BYTES_PER_BYTE: usize = 3;

/// The name of `channel`, if it is one of the two that can be written.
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

/// The channel to read from next.
fn reader<'a>(interp: &'a mut Interp, channel: &Value) -> Result<&'a mut InputChannel> {
    let name = channel.text()?;
    let Some(reader) = interp.channels.readers.get(&*name) else {
        return Err(unusable(interp, channel, "reading"));
    };
    if reader.is_drained() {
        // Whoever is to answer must see the question first.
        interp.channels.flush()?;
    }

    let reader = interp.channels.readers.get_mut(&*name);
    Ok(reader.expect("the channel was just found"))
}

fn eof(interp: &mut Interp, args: &[Value]) -> Result {
    if output(&args[0]).is_some() {
        return Ok(false.into());
    }
    Ok(reader(interp, &args[0])?.is_at_end.into())
}

/// Only `stdout` has anything to flush, since `stderr` is flushed by each write.
fn flush(interp: &mut Interp, args: &[Value]) -> Result {
    writer(interp, &args[0])?;
    interp.channels.flush()?;
    Ok(Value::EMPTY)
}

fn puts(interp: &mut Interp, args: &[Value]) -> Result {
    // Alone, `-nonewline` is the text to write.
    let (ending, args) = match args {
        [flag, rest @ ..] if !rest.is_empty() && flag.is("-nonewline") => ("", rest),
        _ => ("\n", args),
    };
    let (channel, text) = match args {
        [text] => ("stdout", text),
        [channel, text] => (writer(interp, channel)?, text),
        _ => return Err(Exception::usage()),
    };

    interp.channels.write(channel, &text.text()?, ending)?;
    Ok(Value::EMPTY)
}

/// `gets` gives a line. With a variable for that, it gives its length, or -1 at the end.
fn gets(interp: &mut Interp, args: &[Value]) -> Result {
    let reader = reader(interp, &args[0])?;
    let line = reader.read_line()?;
    let Some(name) = args.get(1) else {
        return Ok(line);
    };

    let length = if reader.is_at_end && line.is("") {
        -1
    } else {
        line.text()?.chars().count() as i64
    };
    interp.write_var(name, line)?;
    Ok(length.into())
}

fn read(interp: &mut Interp, args: &[Value]) -> Result {
    match args {
        [flag, channel] if flag.is("-nonewline") => {
            let all = reader(interp, channel)?.read_chars(usize::MAX)?;
            match all.text()?.strip_suffix('\n') {
                Some(shortened) => Value::copy_of(shortened),
                None => Ok(all.clone()),
            }
        }
        [channel] => reader(interp, channel)?.read_chars(usize::MAX),
        [channel, count] => {
            let Ok(count) = usize::try_from(count.int()?) else {
                return Err(count.expected("non-negative integer"));
            };
            reader(interp, channel)?.read_chars(count)
        }
        _ => Err(Exception::usage()),
    }
}

/// `open` takes in the whole file at once, since that is how a host gives files.
fn open(interp: &mut Interp, args: &[Value]) -> Result {
    let path = args[0].scan()?;
    if path.starts_with('|') {
        return Err(unsupported("open |command"));
    }
    if let Some(access) = args.get(1)
        && !access.is("r")
        && !access.is("RDONLY")
    {
        return Err(unsupported(&format!("open fileName {access}")));
    }

    // Data may hold zero bytes, so only a byte-order mark shows that it is UTF-16.
    let mut bytes = read_file(interp, &path, "open")?;
    let (encoding, mark_length) = sniff_encoding(&bytes);
    if matches!(encoding, Encoding::Utf16Le | Encoding::Utf16Be) && mark_length > 0 {
        budget::text(DECODING_BYTES_PER_BYTE * bytes.len())?;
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
        // The host's streams are not the script's to close.
        None if output(&args[0]).is_some() => Err(unsupported(&format!("close {}", args[0]))),
        None => Err(unusable(interp, &args[0], "closing")),
    }
}

/// Channels are UTF-8 text, so only the buffering can really be changed.
fn fconfigure(interp: &mut Interp, args: &[Value]) -> Result {
    let channel = &args[0];
    let is_input = output(channel).is_none();
    if is_input {
        // It must exist, though nothing about it changes.
        reader(interp, channel)?;
    }

    for [option, value] in pairs(&args[1..])? {
        let options = ["-buffering", "-encoding", "-translation"];
        let option = choose(option, "option", &options)?;
        match (option, &*value.text()?) {
            ("-buffering", _) => {
                let mode = choose(value, "value for -buffering", &["full", "line", "none"])?;
                if channel.is("stdout") {
                    interp.channels.is_unbuffered = mode != "full";
                }
            }
            // These ask for what channels do anyway.
            ("-encoding", "utf-8") | ("-translation", "auto") => {}
            ("-translation", "lf") if !is_input => {}
            _ => {
                let call = format!("fconfigure {option} {value}");
                let message = format!("\"{call}\" is unsupported: channels are UTF-8 text");
                return Err(error("TCL UNSUPPORTED", message));
            }
        }
    }
    Ok(Value::EMPTY)
}
