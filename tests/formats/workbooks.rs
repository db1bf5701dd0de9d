//! Workbooks, written here as the least XML that makes one.

use crate::{check, zipped};

/// An Excel workbook. In each sheet, `;` ends a row and `,` a cell, and `|` comes before a merged range.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |text: &str| match text.as_bytes() {
        [] => "<c/>".to_owned(),
        [b'#', ..] => format!(r#"<c t="e"><v>{text}</v></c>"#),
        [b'=', ..] => format!("<c><f>{}</f><v/></c>", &text[1..]),
        [b'0'..=b'9', ..] => format!("<c><v>{text}</v></c>"),
        _ => format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let (mut listed, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (index, (name, content)) in sheets.iter().enumerate() {
        let (rows, merged) = content.split_once('|').unwrap_or((content, "Z1:Z1"));
        let row = |row: &str| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>());
        let rows: String = rows.split(';').map(row).collect();
        listed += &format!(r#"<sheet name="{name}" sheetId="{index}" r:id="r{index}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{index}" Type="{LINK}/worksheet" Target="worksheets/{index}.xml"/>"#
        );
        let sheet = format!(
            r#"<worksheet><sheetData>{rows}</sheetData><mergeCells><mergeCell ref="{merged}"/></mergeCells></worksheet>"#
        );
        parts.push((format!("xl/worksheets/{index}.xml"), sheet));
    }
    let root = format!(r#"<Relationship Id="r" Type="{LINK}/officeDocument" Target="xl/workbook.xml"/>"#);
    parts.extend([
        ("[Content_Types].xml".into(), "<Types/>".into()),
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        (
            "xl/workbook.xml".into(),
            format!(r#"<workbook xmlns:r="{LINK}"><sheets>{listed}</sheets></workbook>"#),
        ),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
    ]);
    zipped(&parts.iter().map(|(name, content)| (name.as_str(), content.as_bytes())).collect::<Vec<_>>())
}

const LINK: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// An OpenDocument workbook of these rows, each with its repeats. An attribute may follow the text of a cell.
fn ods(rows: &[(u32, &str)]) -> Vec<u8> {
    let cell = |cell: &str| {
        let (text, attribute) = cell.split_once(' ').unwrap_or((cell, ""));
        match text {
            "" => "<table:covered-table-cell/>".to_owned(),
            _ => format!(
                r#"<table:table-cell office:value-type="string" {attribute}><text:p>{text}</text:p></table:table-cell>"#
            ),
        }
    };
    let row = |(repeats, cells): &(u32, &str)| {
        let cells: String = cells.split(',').map(cell).collect();
        format!(r#"<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>"#)
    };
    let rows: String = rows.iter().map(row).collect();
    let content = format!(
        r#"<office:document-content><table:table table:name="s">{rows}</table:table></office:document-content>"#
    );
    zipped(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ])
}

#[test]
fn the_sheet_with_the_edges_is_read() {
    let edges = "source,target;a,b";
    check(&[
        ("g.xlsx", xlsx(&[("Notes", "Made on Monday"), ("Data", edges)]), "a-b"),
        ("g.xlsx", xlsx(&[("Cities", "city,state;a,x"), ("Routes", edges)]), "a-b"),
        ("g.xlsx", xlsx(&[("Nodes", "id,label;a,x;c,y"), ("Sheet2", edges)]), "a-b c"),
        ("g.xlsx", xlsx(&[("May", edges), ("June", "source,target;c,d")]), "a-b ! --sheet"),
    ]);
}

#[test]
fn cells_of_every_kind() {
    let sheet = |content| xlsx(&[("s", content)]);
    check(&[
        ("g.xlsx weights=auto", sheet("source,target,weight;a,b,1;,c,2|A2:A3"), "a-b:1 a-c:2"),
        ("g.xlsx", sheet("source,target;a,b;c,|B2:B3"), "a-b b-c"),
        ("g.xlsx", sheet("source,target;a,b;,c"), "error: line 3"),
        ("g.xlsx", sheet("source,target;a,b;c,#N/A"), "error: error of a formula"),
        ("g.xlsx", sheet("source,target;1,2;=A2+1,=B2+1"), "error: no stored value"),
        ("g.xlsx", sheet("source,target,sum;1,2,=A2+B2"), "1-2"),
        ("g.xlsx", sheet("source,target;e\u{301},b"), "b-e\u{301} ! NFC"),
    ]);
}

#[test]
fn repeats_and_merges_in_open_documents() {
    let header = (1, "source,target");
    check(&[
        ("g.ods weights=count", ods(&[header, (3, "a,b")]), "a-b:3"),
        ("g.ods", ods(&[header, (1, r#"a table:number-rows-spanned="2",b"#), (1, ",c")]), "a-b a-c"),
        (
            "g.ods",
            ods(&[header, (1_000_000, r#"a table:number-columns-repeated="1000000""#)]),
            "error: limit of",
        ),
    ]);
}
