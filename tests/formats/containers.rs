//! Compression, archives, folders and several inputs.

use std::io::{Cursor, Write};

use targetset::Graph;

use crate::{Folder, check, context, options, read_path, spell};

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn bzip2(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 1).unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        writer.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        writer.write_all(bytes).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

/// A member whose content is `-> PATH` is a symbolic link, and one with `=> PATH` a hard link.
fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        if let [kind @ (b'-' | b'='), b'>', b' ', target @ ..] = bytes {
            header.set_entry_type(if *kind == b'-' { tar::EntryType::Symlink } else { tar::EntryType::Link });
            header.set_size(0);
            builder.append_link(&mut header, name, str::from_utf8(target).unwrap()).unwrap();
        } else {
            header.set_size(bytes.len() as u64);
            builder.append_data(&mut header, name, *bytes).unwrap();
        }
    }
    builder.into_inner().unwrap()
}

/// A zip archive of `g.txt`, whose `text` is stored as `packed` by the method of this number.
fn zip_packed(method: u8, text: &[u8], packed: &[u8]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    writer.start_file("g.txt", stored).unwrap();
    writer.write_all(packed).unwrap();
    let mut bytes = writer.finish().unwrap().into_inner();
    let directory = bytes.windows(4).rposition(|start| start == b"PK\x01\x02").unwrap();
    for at in [8, directory + 10] {
        bytes[at] = method;
        bytes[at + 6..at + 10].copy_from_slice(&crc32fast::hash(text).to_le_bytes());
        bytes[at + 14..at + 18].copy_from_slice(&(text.len() as u32).to_le_bytes());
    }
    bytes
}

#[test]
fn zeros_may_follow_a_member_but_nothing_else() {
    for pack in [gzip, bzip2] {
        check(&[
            ("g", [pack(b"1 2\n"), vec![0; 100_000], pack(b"2 3\n"), vec![0; 3]].concat(), "1-2 2-3"),
            ("g", [pack(b"1 2\n"), b"\0\0and then more text".to_vec()].concat(), "error: damaged"),
        ]);
    }
}

#[test]
fn zip_members_in_every_common_method() {
    let text = b"1 2\n2 3\n";
    let state =
        liblzma::stream::Stream::new_lzma_encoder(&liblzma::stream::LzmaOptions::new_preset(0).unwrap());
    let mut encoder = liblzma::write::XzEncoder::new_stream(Vec::new(), state.unwrap());
    encoder.write_all(text).unwrap();
    let alone = encoder.finish().unwrap();
    let lzma = [&[9, 4, 5, 0], &alone[..5], &alone[13..]].concat();
    for (method, packed) in
        [(0, text.to_vec()), (12, bzip2(text)), (14, lzma), (93, zstd(text)), (95, xz(text))]
    {
        check(&[
            ("g", zip_packed(method, text, &packed), "1-2 2-3"),
            ("g", zip_packed(method, b"1 2\n2 4\n", &packed), "error: checksum"),
        ]);
    }
    check(&[("g", zip_packed(98, text, text), "error: method")]);
}

#[test]
fn a_tar_archive_is_read_as_it_would_unpack() {
    check(&[
        ("g", tar(&[("g.txt", b"1 2\n"), ("./g.txt", b"3 4\n")]), "3-4"),
        ("g", tar(&[("old.txt", b"1 2\n"), ("edges.txt", b"=> old.txt"), ("old.txt", b"3 4\n")]), "1-2"),
        ("g", tar(&[("g.txt", b"1 2\n"), ("copy.txt", b"=> g.txt"), ("lib", b"-> /lib")]), "1-2"),
        ("g", tar(&[("d/g.edges", b"-> ../_blobs/1"), ("d/x.txt", b"3 4\n"), ("_blobs/1", b"1 2\n")]), "1-2"),
        ("g", tar(&[("g.edges", b"-> absent"), ("x.txt", b"3 4\n")]), "error: link"),
        ("g", tar(&[("part-0", b"1 2\n"), ("g.edges", b"-> g.edges")]), "1-2"),
        ("g weights=count", tar(&[("part-0", b"1 2\n"), ("part-1", b"=> part-0")]), "1-2:2"),
    ]);
}

#[test]
fn headers_and_listings_stay_within_the_memory_limit() {
    let folder = Folder::new();
    let read = |bytes: &[u8], memory| {
        let outcome = Graph::read(&[folder.write("g", bytes)], &options(""), &context().with_memory(memory));
        outcome.map_or_else(|error| error.to_string(), |(graph, _)| spell(&graph))
    };
    let mut builder = tar::Builder::new(Vec::new());
    builder.append_pax_extensions([("comment", &vec![b'x'; 2 << 20][..])]).unwrap();
    let mut archive = builder.into_inner().unwrap();
    archive.truncate(archive.len() - 1024);
    archive.extend(tar(&[("g.txt", b"1 2\n")]));
    assert!(read(&archive, 16 << 20).contains("header of a member is longer"));
    assert_eq!(read(&archive, 128 << 20), "1-2");
    let names: Vec<String> = (0..40).map(|index| format!("{}{index}.md", "x".repeat(60_000))).collect();
    let members: Vec<(&str, &[u8])> =
        names.iter().map(String::as_str).chain(["g.txt"]).map(|name| (name, &b"1 2"[..])).collect();
    for archive in [zip(&members), tar(&members)] {
        assert!(read(&archive, 16 << 20).contains("--memory"));
        assert_eq!(read(&archive, 128 << 20), "1-2");
    }
}

#[test]
fn every_member_is_read_and_every_truncation_is_refused() {
    for pack in [gzip, bzip2, xz, zstd] {
        check(&[("g.txt", [pack(b"1 2\n"), pack(b"2 3\n")].concat(), "1-2 2-3")]);
        let whole = pack(b"1 2\n2 3\n3 4\n");
        let cuts: Vec<_> =
            (10..whole.len()).map(|length| ("g", &whole[..length], "error: cut short")).collect();
        check(&cuts);
    }
}

#[test]
fn archives_as_repositories_ship_them() {
    let matrix: &[u8] = b"%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n";
    let konect =
        tar(&[("g/README.g", b"a b"), ("g/meta.g", b"a: b"), ("g/out.g", b"1 2\n"), ("g/ent.g.name", b"x")]);
    let asu =
        zip(&[("d/group-edges.csv", b"7,8\n"), ("d/edges.csv", b"1,2\n"), ("d/nodes.csv", b"1\n2\n3\n")]);
    let plain = tar(&[("g.txt", "1 2\n".repeat(300).as_bytes())]);
    check(&[
        ("g", bzip2(&konect), "1-2"),
        ("g", gzip(&tar(&[("g/g_coord.mtx", b"x"), ("g/g.mtx", matrix), ("g/g_name.txt", b"x")])), "1-2"),
        ("g", zstd(&tar(&[("g.v", b"1\n2\n3\n"), ("g-BFS", b"1 0\n"), ("g.e", b"1 2\n")])), "1-2 3"),
        ("g", zip(&[("readme.html", b"<html>"), ("__MACOSX/._g.mtx", b"x"), ("g.mtx", matrix)]), "1-2"),
        ("g", zip(&[("g_target.csv", b"7,8\n"), ("g_edges.csv.gz", &gzip(b"1,2\n"))]), "1-2"),
        ("g", asu[..asu.len() - 30].to_vec(), "error: cut short"),
        ("g", asu, "1-2 3"),
        ("g", plain[..1024].to_vec(), "error: cut short"),
        ("g", zip(&[("a_edges.csv", b"1,2\n"), ("b_edges.csv", b"1,2\n")]), "error: b_edges.csv"),
        ("g", zip(&[("g.txt", b"1 2\n3\n")]), "error: (g.txt), line 2"),
        ("g", zip(&[("[Content_Types].xml", b"")]), "error: workbook"),
        ("g", (0..6).fold(b"1 2\n".to_vec(), |inner, _| zip(&[("g", &inner)])), "error: limit"),
    ]);
}

#[test]
fn parts_and_several_inputs_make_one_graph() {
    let folder = Folder::new();
    folder.write("out/day=1/part-00000.csv", "src,dst\n1,2\n");
    folder.write("out/day=2/part-00000.csv.gz", gzip(b"src,dst\n2,3\n"));
    folder.write("out/day=2/part-00001.csv", "");
    folder.write("out/.part-00000.csv.crc", "x");
    let parts = folder.write("out/_SUCCESS", "").with_file_name("");
    assert_eq!(spell(&read_path(&parts, &options("")).unwrap().0), "1-2 2-3");
    folder.write("g.v", "3\n4\n9\n");
    let inputs = [parts, folder.write("g.e", "3 4")];
    assert_eq!(spell(&Graph::read(&inputs, &options(""), &context()).unwrap().0), "1-2 2-3 3-4 9");
}
