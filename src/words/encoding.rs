//! Bytes as text.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

/// Text as UTF-8 if it is that, and else as the commonest legacy code page.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

/// Source code, with its lines as a C compiler counts them.
pub fn source_text(bytes: &[u8]) -> String {
    decode(bytes).replace("\r\n", "\n").replace('\r', "\n")
}
