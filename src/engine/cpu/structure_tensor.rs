//! Edges, noise and flaws, cell by cell.

use rayon::prelude::*;

use super::state::Cpu;
use crate::engine::{CELL, CELL_VALUES, cells_in};

impl Cpu {
    pub(super) fn structure_tensor(&mut self) {
        let level = &self.level;
        let [columns, rows] = cells_in([level.width, level.height]);
        let start = self.reported.len();
        self.reported.resize(start + columns * rows * CELL_VALUES, 0.0);
        let cells: &mut [[f32; CELL_VALUES]] = self.reported[start..].as_chunks_mut().0;
        cells.par_chunks_mut(columns).enumerate().for_each(|(row, cells)| {
            for y in row * CELL..(row + 1) * CELL {
                let lines = [0, 1, 2].map(|i| level.row(y + i));
                for x in 0..columns * CELL {
                    let [above, here, below] = lines.map(|line| [line[x][0], line[x + 1][0], line[x + 2][0]]);
                    let (dx, dy) = (0.5 * (here[2] - here[0]), 0.5 * (below[1] - above[1]));
                    // The second difference both ways is blind to ramps and to edges along an axis.
                    let bend = |line: [f32; 3]| line[0] - 2.0 * line[1] + line[2];
                    let noise = (bend(above) - 2.0 * bend(here) + bend(below)) / 6.0;
                    let seam = if (x % CELL).min(y % CELL) >= CELL - 2 { noise * noise } else { 0.0 };
                    let values = [dx * dx, dy * dy, dx * dy, noise * noise, lines[1][x + 1][1], seam];
                    for (sum, value) in cells[x / CELL].iter_mut().zip(values) {
                        *sum += value / (CELL * CELL) as f32;
                    }
                }
            }
        });
    }
}
