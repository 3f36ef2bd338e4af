//! `pintscope catalogue`: the built-in schemes.

use super::document::{Block, Report, object};
use super::table::{BLANK, Row, Table};
use crate::error::{Error, Result, quoted};
use crate::input::catalogue::{CATALOGUE, Listing, find};

/// The schemes that match every word of a query.
pub fn report(query: &str) -> Result<Report> {
    let found: Vec<_> = CATALOGUE.iter().filter(|listing| listing.matches(query)).collect();
    if found.is_empty() {
        // That message knows the likely typos, and the methods that are no Runge-Kutta schemes.
        return Err(find(query).err().unwrap_or_else(|| Error::new(format!("no scheme matches {}", quoted(query)))));
    }
    let row = |listing: &&Listing| {
        let aliases = listing.header("aliases").unwrap_or(BLANK);
        Row::from(vec![listing.id.into(), listing.name().into(), listing.summary(), aliases.into()])
    };
    let entry = |listing: &&Listing| {
        object([
            ("id", listing.id.into()),
            ("name", listing.name().into()),
            ("aliases", listing.header("aliases").into_iter().flat_map(|aliases| aliases.split("; ")).collect()),
            ("order", listing.header("order").and_then(|order| order.parse::<u32>().ok()).into()),
            ("source", listing.header("source").into()),
        ])
    };
    let columns = [("Id", ""), ("Name", ""), ("Properties", ""), ("Also called", "")];
    Ok(Report {
        blocks: vec![Block::Table(Table::new("The catalogue", &columns, found.iter().map(row).collect()))],
        data: object([("schemes", found.iter().map(entry).collect())]),
        ..Report::default()
    })
}
