//! Lanes that travel together: each records on a thread of its own, and like commands become one dispatch.
//!
//! A lane that needs a result waits until all the others need one too, or have ended. One round trip then serves all.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::batch::{Batch, LANES};
use super::command::{Command, Slot};
use crate::Result;
use crate::engine::Readback;

pub const NOT_NUMBERS: &str = "the device returned values that are not numbers";

#[derive(Debug)]
pub struct Convoy {
    road: Mutex<Road>,
    met: Condvar,
}

/// What the lanes share.
#[derive(Debug)]
pub struct Road {
    pub batch: Batch,
    /// Each lane's commands that are in no dispatch yet.
    pub queues: [VecDeque<Command>; LANES],
    /// The lanes that are not in use.
    pub free: Vec<usize>,
    /// The lanes that are under way, and those of them that wait for the rest.
    pub running: usize,
    waiting: usize,
    /// Numbers reported since the last meeting, and whether any lane waits for them.
    reported: usize,
    /// Where among them there are stored pixels, which need not look like numbers.
    pub pixels: Vec<Range<usize>>,
    wanted: bool,
    pub meetings: u64,
    answer: Result<Readback>,
}

impl Road {
    /// Makes room for `count` more reported numbers, and says where they start.
    pub fn report(&mut self, count: usize) -> usize {
        self.reported += count;
        self.batch.grow(Slot::Reported, 4 * (self.reported as u64 + 1).next_multiple_of(4), true);
        self.reported - count
    }

    /// Turns the commands of `lanes` into dispatches. The longest queue leads, so that those with a common end get in step.
    pub fn merge(&mut self, lanes: &[usize]) {
        while let Some(first) = lanes.iter().max_by_key(|&&lane| self.queues[lane].len()).copied()
            && let Some(command) = self.queues[first].pop_front()
        {
            let mut together = vec![command];
            for &lane in lanes {
                let mut may_join = lane != first || together[0].only_reports();
                while may_join && self.queues[lane].front().is_some_and(|next| next.goes_with(&together[0])) {
                    together.extend(self.queues[lane].pop_front());
                    may_join = together[0].only_reports();
                }
            }
            together.chunks(LANES).for_each(|commands| self.batch.dispatch(commands));
        }
    }

    pub fn merge_all(&mut self) {
        self.merge(&(0..LANES).filter(|&lane| !self.queues[lane].is_empty()).collect::<Vec<usize>>());
    }

    /// Gives up all memory and unfinished work.
    pub fn reset(&mut self) {
        self.queues.iter_mut().for_each(VecDeque::clear);
        self.pixels.clear();
        (self.reported, self.meetings) = (0, self.meetings + 1);
        self.batch.release();
    }

    fn fetch(&mut self) -> Result<Readback> {
        let count = self.report(0);
        let download = self.batch.request(Slot::Reported, 0, count)?;
        let numbers: Vec<f32> = self.batch.receive(download, bytemuck::pod_collect_to_vec)?;
        let starts = [0].into_iter().chain(self.pixels.iter().map(|pixels| pixels.end));
        let ends = self.pixels.iter().map(|pixels| pixels.start).chain([count]);
        match starts.zip(ends).flat_map(|(start, end)| &numbers[start..end]).all(|number| number.is_finite()) {
            true => Ok(Readback { read: self.meetings, numbers: numbers.into() }),
            false => Err(self.batch.link.fail(NOT_NUMBERS)),
        }
    }
}

impl Convoy {
    /// Lane 0 is under way.
    pub fn new(batch: Batch) -> Self {
        let road = Road {
            batch,
            queues: std::array::from_fn(|_| VecDeque::new()),
            free: (1..LANES).collect(),
            running: 1,
            waiting: 0,
            reported: 0,
            pixels: Vec::new(),
            wanted: false,
            meetings: 0,
            answer: Ok(Readback::default()),
        };
        Self { road: Mutex::new(road), met: Condvar::new() }
    }

    pub fn road(&self) -> MutexGuard<'_, Road> {
        self.road.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the other lanes, and for the reported numbers if it `reads` them. All commands are then dispatches.
    pub fn meet(&self, reads: bool) -> Result<Readback> {
        let mut road = self.road();
        let meeting = road.meetings;
        (road.waiting, road.wanted) = (road.waiting + 1, road.wanted || reads);
        self.go_on_if_all_wait(&mut road);
        let road = self.met.wait_while(road, |road| road.meetings == meeting).unwrap_or_else(PoisonError::into_inner);
        road.answer.clone()
    }

    /// Takes a lane off the road.
    pub fn leave(&self, road: &mut Road) {
        road.running -= 1;
        self.go_on_if_all_wait(road);
    }

    fn go_on_if_all_wait(&self, road: &mut Road) {
        if road.waiting == road.running {
            road.merge_all();
            road.answer = if std::mem::take(&mut road.wanted) { road.fetch() } else { Ok(Readback::default()) };
            (road.waiting, road.reported, road.meetings) = (0, 0, road.meetings + 1);
            road.pixels.clear();
            self.met.notify_all();
        }
    }
}
