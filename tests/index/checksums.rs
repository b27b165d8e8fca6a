//! Giving any bytes the checksums of a sound index file.

pub const HEADER: usize = 28;
pub const CHUNK: usize = 4096;

/// Makes `header` that of a body of `len` bytes.
pub fn seal_header(header: &mut [u8], len: usize) {
    header[16..24].copy_from_slice(&(len as u64).to_le_bytes());
    let checksum = crc32fast::hash(&header[..24]);
    header[24..HEADER].copy_from_slice(&checksum.to_le_bytes());
}

/// Adds checksums to any body that is as long as a header.
pub fn seal(body: &[u8]) -> Vec<u8> {
    let mut file = body.to_vec();
    seal_header(&mut file, body.len());
    for start in (0..body.len()).step_by(CHUNK) {
        let chunk = &body[start.max(HEADER)..body.len().min(start + CHUNK)];
        file.extend(crc32fast::hash(chunk).to_le_bytes());
    }
    file
}
