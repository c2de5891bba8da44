//! Damage in the coded data that the decoder passes over: restart markers out of order, and data that no block uses.
//!
//! Either means that bytes were lost or changed, so that part of the picture is shifted or discoloured.

use super::segments::*;

/// The symbol and the length of the code that starts each 16 bits. A length of 0 is no code.
type Table = Vec<[u8; 2]>;

fn table(counts: &[u8; 16], symbols: &[u8]) -> Table {
    let lengths = (1..=16_u8).zip(counts).flat_map(|(length, &count)| std::iter::repeat_n(length, count.into()));
    let codes =
        lengths.zip(symbols).flat_map(|(length, &symbol)| std::iter::repeat_n([symbol, length], 1 << (16 - length)));
    codes.chain(std::iter::repeat([0; 2])).take(1 << 16).collect()
}

/// The data between restart markers, without its stuffing, and whether those come in order.
fn intervals(coded: &[u8]) -> (Vec<Vec<u8>>, bool) {
    let (mut done, mut current, mut in_order) = (Vec::new(), Vec::new(), true);
    let mut runs = coded.split(|&byte| byte == 0xFF);
    current.extend(runs.next().unwrap_or_default());
    for (code, rest) in runs.filter_map(<[u8]>::split_first) {
        if *code == 0 {
            current.push(0xFF);
        } else {
            in_order &= *code == RESTART + (done.len() % 8) as u8;
            done.push(std::mem::take(&mut current));
        }
        current.extend(rest);
    }
    done.push(current);
    (done, in_order)
}

/// What is left of `data` after these blocks, each of which has a table for its first coefficient and one for the rest.
fn unused<'a, 'b>(data: &'a [u8], blocks: impl Iterator<Item = [&'b Table; 2]>) -> Option<&'a [u8]> {
    let mut bit: usize = 0;
    let mut symbol = |table: &Table| {
        let byte = |at: usize| usize::from(data.get(bit / 8 + at).copied().unwrap_or(0));
        let [symbol, length] = *table.get((byte(0) << 16 | byte(1) << 8 | byte(2)) >> (8 - bit % 8) & 0xFFFF)?;
        bit += usize::from(length + (symbol & 15));
        (length > 0 && bit <= 8 * data.len()).then_some(symbol)
    };
    for [first, rest] in blocks {
        symbol(first)?;
        let mut coefficient = 1;
        while coefficient < 64 {
            coefficient += match symbol(rest)? {
                0 => 64,
                run => usize::from(run >> 4) + 1,
            };
        }
    }
    data.get(bit.div_ceil(8)..)
}

/// The tables of each block in one coding unit of a baseline `scan`, and how many units it has.
fn units<'a>(frame: &Frame, scan: &[u8], tables: &'a [Table; 8]) -> Option<(Vec<[&'a Table; 2]>, usize)> {
    let members: &[[u8; 2]] = scan.get(1..1 + 2 * usize::from(*scan.first()?))?.as_chunks().0;
    let factors = |[_, factors, _]: &[u8; 3]| [factors >> 4, factors & 15].map(usize::from);
    let most = frame.components.iter().map(factors).fold([1; 2], |[a, b], [c, d]| [a.max(c), b.max(d)]);
    let (mut blocks, mut share) = (Vec::new(), [1; 2]);
    for [id, choice] in members {
        let own = factors(frame.components.iter().find(|component| component[0] == *id)?);
        // A component that is alone in its scan is coded block by block.
        let count;
        (count, share) = if members.len() == 1 { (1, own) } else { (own[0] * own[1], [1; 2]) };
        blocks.extend(std::iter::repeat_n(
            [&tables[usize::from(choice >> 4 & 3)], &tables[4 + usize::from(choice & 3)]],
            count,
        ));
    }
    Some((blocks, (frame.width * share[0]).div_ceil(8 * most[0]) * (frame.height * share[1]).div_ceil(8 * most[1])))
}

/// The first flaw. Zeros after the last block are only padding.
pub fn find(frame: &Frame, segments: &[Segment]) -> Option<&'static str> {
    let (mut tables, mut interval): ([Table; 8], usize) = (Default::default(), 0);
    for segment in segments {
        match (segment.marker, segment.body) {
            (HUFFMAN, mut rest) => {
                while let Some(([class, counts @ ..], after)) = rest.split_first_chunk::<17>()
                    && let Some((symbols, after)) = after.split_at_checked(counts.iter().map(|&n| usize::from(n)).sum())
                {
                    tables[usize::from(4 * (class >> 4 & 1) + (class & 3))] = table(counts, symbols);
                    rest = after;
                }
            }
            (RESTART_INTERVAL, &[high, low]) => interval = u16::from_be_bytes([high, low]).into(),
            (SCAN, scan) => {
                let (parts, in_order) = intervals(segment.coded);
                if !in_order {
                    return Some("its restart markers are out of order");
                }
                let Some((blocks, count)) = units(frame, scan, &tables).filter(|_| !frame.progressive) else {
                    continue;
                };
                let length = if interval == 0 { count } else { interval };
                let has_more = |(index, part): (usize, &Vec<u8>)| {
                    let blocks = (index * length..count.min((index + 1) * length)).flat_map(|_| blocks.iter().copied());
                    unused(part, blocks).is_some_and(|rest| rest.iter().any(|&byte| byte != 0))
                };
                if parts.iter().enumerate().any(has_more) {
                    return Some("coded data is left over");
                }
            }
            _ => {}
        }
    }
    None
}
