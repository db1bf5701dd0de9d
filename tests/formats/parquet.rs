//! Parquet files and folders.

use std::sync::Arc;

use parquet::basic::Compression;
use parquet::data_type::{ByteArrayType, Int64Type};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::parser::parse_message_type;
use targetset::{Context, Error, Graph};

use crate::{Folder, check, options, read_path, spell};

/// A table of a weight, a text target and a source that may be null.
fn table(rows: &[(Option<i64>, &str)], codec: Compression) -> Vec<u8> {
    let schema = "message m { required int64 weight; required binary dst (UTF8); optional int64 src; }";
    let properties = WriterProperties::builder().set_compression(codec).build();
    let schema = Arc::new(parse_message_type(schema).unwrap());
    let mut writer = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties)).unwrap();
    for rows in rows.chunks(2) {
        let mut group = writer.next_row_group().unwrap();
        let sources: Vec<i64> = rows.iter().filter_map(|row| row.0).collect();
        let present: Vec<i16> = rows.iter().map(|row| row.0.is_some().into()).collect();
        let targets: Vec<_> = rows.iter().map(|row| row.1.into()).collect();
        for index in 0..3 {
            let mut column = group.next_column().unwrap().unwrap();
            match index {
                0 => column.typed::<Int64Type>().write_batch(&vec![9; rows.len()], None, None),
                1 => column.typed::<ByteArrayType>().write_batch(&targets, None, None),
                _ => column.typed::<Int64Type>().write_batch(&sources, Some(&present), None),
            }
            .unwrap();
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    writer.into_inner().unwrap()
}

#[test]
fn files() {
    let rows = [(Some(1), "2"), (Some(2), "a"), (Some(-3), "a")];
    let (gzip, zstd) = (Compression::GZIP(Default::default()), Compression::ZSTD(Default::default()));
    for codec in [Compression::SNAPPY, Compression::LZ4_RAW, gzip, zstd] {
        check(&[("g directed", table(&rows, codec), "-3>a 1>2 2>a")]);
    }
    let whole = table(&rows, Compression::SNAPPY);
    check(&[
        ("g", whole[..whole.len() - 9].to_vec(), "error: cut short"),
        ("g columns=WEIGHT,2", whole, "2-9 9-a"),
        ("g", table(&[rows[0], rows[1], rows[2], (None, "b")], Compression::SNAPPY), "error: in row 4"),
    ]);
}

#[test]
fn weights_and_checked_sizes() {
    let rows = [(Some(1), "2"), (Some(2), "1"), (Some(2), "a\n\"b\\")];
    check(&[("g weights=auto", table(&rows, Compression::SNAPPY), "1-2:18 2-a\n\"b\\:9")]);
    let (folder, small) = (Folder::new(), Context::new().with_memory(24 << 20));
    let long = "x".repeat(8 << 20);
    let groups = vec![(Some(1), "2"); 6000];
    for (rows, words) in [(&[(Some(1), &*long)][..], "large pages"), (&groups, "row groups")] {
        let path = folder.write("g.parquet", table(rows, Compression::SNAPPY));
        let error = Graph::read(&[path], &options(""), &small).map(drop).unwrap_err();
        assert!(matches!(error, Error::Memory { .. }) && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_folder_of_parts() {
    let folder = Folder::new();
    folder.write("g/part-0-x.snappy.parquet", table(&[(Some(1), "2")], Compression::SNAPPY));
    folder.write("g/part-1-x.snappy.parquet", table(&[], Compression::SNAPPY));
    folder.write("g/data_0.parquet", table(&[(Some(2), "3")], Compression::SNAPPY));
    let parts = folder.write("g/_SUCCESS", "").with_file_name("");
    assert_eq!(spell(&read_path(&parts, &options("")).unwrap().0), "1-2 2-3");
}
