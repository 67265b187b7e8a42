//! The members of a zip archive, read in passing (APPNOTE 4.3). That needs neither seeking nor ZIP64's directory.

use std::io::{self, BufRead, Read};

use flate2::CrcReader;
use flate2::bufread::DeflateDecoder;

pub(super) const MEMBER: &[u8; 4] = b"PK\x03\x04";
const DESCRIPTOR: &[u8; 4] = b"PK\x07\x08";

fn damaged(_: io::Error) -> io::Error {
    io::Error::other("the zip archive is damaged or cut short")
}

fn next<const N: usize>(stream: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes).map_err(damaged)
}

/// Gives `member` the name and content of each.
pub(super) fn read(
    mut stream: impl BufRead,
    mut member: impl FnMut(&str, &mut dyn Read) -> io::Result<()>,
) -> io::Result<()> {
    let mut signature = next(&mut stream)?;
    while signature == *MEMBER {
        let header: [u8; 26] = next(&mut stream)?;
        let short = |at: usize| u16::from_le_bytes([header[at], header[at + 1]]);
        let long = |at: usize| u32::from(short(at)) | u32::from(short(at + 2)) << 16;
        let (is_encrypted, has_descriptor, mut crc) = (short(2) & 1 != 0, short(2) & 8 != 0, long(10));
        let mut name = vec![0; usize::from(short(22)) + usize::from(short(24))];
        stream.read_exact(&mut name).map_err(damaged)?;
        let content: Box<dyn Read> = match short(4) {
            0 if !is_encrypted => Box::new((&mut stream).take(long(14).into())),
            8 if !is_encrypted => Box::new(DeflateDecoder::new(&mut stream)),
            _ => return Err(io::Error::other("the zip archive is encrypted, or packed in an unusual way; unpack it")),
        };
        let mut content = CrcReader::new(content);
        let outcome = member(&String::from_utf8_lossy(&name[..short(22).into()]), &mut content);
        // Damage is the better explanation of whatever `member` found wrong.
        io::copy(&mut content, &mut io::sink()).map_err(damaged)?;
        let found = content.crc().sum();
        drop(content);
        if has_descriptor {
            let first = next(&mut stream)?;
            crc = u32::from_le_bytes(if first == *DESCRIPTOR { next(&mut stream)? } else { first });
            next::<8>(&mut stream)?;
        }
        signature = next(&mut stream)?;
        if has_descriptor && !signature.starts_with(b"PK") {
            // Its two sizes had eight bytes each.
            next::<4>(&mut stream)?;
            signature = next(&mut stream)?;
        }
        if found != crc || !signature.starts_with(b"PK") {
            return Err(damaged(io::ErrorKind::InvalidData.into()));
        }
        outcome?;
    }
    Ok(())
}
