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

fn tar(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        builder.append_data(&mut header, name, *bytes).unwrap();
    }
    builder.into_inner().unwrap()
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
