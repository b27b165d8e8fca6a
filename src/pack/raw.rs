//! Bare coded bytes, with no header, frames or checksum.

use std::io::{Read, Write};

use super::stream::{Input, Output};
use super::{Method, PackError, Sizes};
use crate::huffman::adaptive;
use crate::rle::{bmp, pcx};

const PIECE: usize = 1 << 16;

/// Writes what [`Method::encode`] gives for all of `input`.
///
/// Static Huffman needs two passes, so it holds the input in memory. The other methods stream.
pub fn pack_raw(method: Method, input: impl Read, output: impl Write) -> Result<Sizes, PackError> {
    let (mut input, mut output) = (Input::new(input), Output::new(output));
    let (from, to) = (&mut input, &mut output);
    match method {
        Method::Huffman => to.write(&method.encode(&from.up_to(usize::MAX)?)),
        Method::AdaptiveHuffman => {
            use adaptive::Encoder;
            stream(Encoder::new(), Encoder::push, Encoder::finish, from, to)
        }
        Method::RlePcx => {
            stream(Default::default(), pcx::Encoder::push, pcx::Encoder::finish, from, to)
        }
        Method::RleBmp => {
            stream(Default::default(), bmp::Encoder::push, bmp::Encoder::finish, from, to)
        }
    }?;
    Ok(Sizes { original: input.offset, packed: output.finish()? })
}

/// Writes what [`Method::decode`] gives for all of `input`, holding both in memory.
pub fn unpack_raw(
    method: Method,
    input: impl Read,
    output: impl Write,
) -> Result<Sizes, PackError> {
    let (mut input, mut output) = (Input::new(input), Output::new(output));
    output.write(&method.decode(&input.up_to(usize::MAX)?)?)?;
    Ok(Sizes { original: output.finish()?, packed: input.offset })
}

fn stream<E>(
    mut encoder: E,
    push: fn(&mut E, &[u8], &mut Vec<u8>),
    finish: fn(E, &mut Vec<u8>),
    input: &mut Input<impl Read>,
    output: &mut Output<impl Write>,
) -> Result<(), PackError> {
    let mut coded = Vec::new();
    while let Some(piece) = input.piece(PIECE)? {
        push(&mut encoder, &piece, &mut coded);
        output.write(&coded)?;
        coded.clear();
    }
    finish(encoder, &mut coded);
    output.write(&coded)
}
