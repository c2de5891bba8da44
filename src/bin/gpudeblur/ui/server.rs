//! Taking connections until the page says to stop.

use std::collections::VecDeque;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Weak};
use std::thread;
use std::time::Duration;

use serde_json::json;

use super::background;
use super::guard::Guard;
use super::http::{Request, Response};
use super::site::Site;

/// A browser keeps six connections to a host. Any beyond these are dropped.
const MOST_CONNECTIONS: usize = 64;
/// Of those that have shown no token yet, the oldest makes way for a new one beyond so many. A browser's shows it at once.
const MOST_STRANGERS: usize = 24;
/// A page that is only reloaded is back within this time.
const RELOAD: Duration = Duration::from_secs(3);

/// What bears on when the server ends.
#[derive(PartialEq, Eq)]
enum Event {
    Arrived,
    Left,
    Quit,
}

pub fn serve(listener: TcpListener, guard: Guard, site: Site) {
    let (sender, events) = mpsc::channel();
    let shared = Arc::new((guard, site, sender));
    let (listening, filling) = (shared.clone(), shared.clone());
    thread::spawn(move || background::fill(&filling.1));
    thread::spawn(move || {
        let mut strangers: VecDeque<Weak<TcpStream>> = VecDeque::new();
        for stream in listener.incoming().flatten().filter(|_| Arc::strong_count(&listening) < MOST_CONNECTIONS) {
            strangers.retain(|stranger| stranger.strong_count() > 0);
            if strangers.len() >= MOST_STRANGERS {
                let _ = strangers.pop_front().and_then(|oldest| oldest.upgrade()?.shutdown(Shutdown::Both).ok());
            }
            let (shared, Ok(stranger)) = (listening.clone(), stream.try_clone().map(Arc::new)) else { continue };
            strangers.push_back(Arc::downgrade(&stranger));
            let _ = thread::Builder::new().spawn(move || converse(&stream, stranger, &shared.0, &shared.1, &shared.2));
        }
    });
    let site = &shared.1;
    let mut pages = 0;
    // An editor waits for the end of this process, and its user has no terminal in which to stop it.
    let next = |deserted: bool| if deserted { events.recv_timeout(RELOAD).ok() } else { events.recv().ok() };
    let mut deserted = false;
    while let Some(event) = next(deserted).filter(|event| *event != Event::Quit) {
        pages += if event == Event::Arrived { 1 } else { -1 };
        deserted = pages <= 0 && site.shelf.in_place.is_some();
    }
    site.session.finish();
}

/// `stranger` is the same connection, which can be cut for as long as that is kept.
fn converse(stream: &TcpStream, stranger: Arc<TcpStream>, guard: &Guard, site: &Site, events: &Sender<Event>) {
    let (mut last_word, mut stranger) = (None, Some(stranger));
    let response = Request::read(stream).and_then(|mut request| {
        let route = guard.admit(&request)?;
        drop(stranger.take());
        match (request.method.as_str(), route.as_str()) {
            ("POST", "arrive") => drop(events.send(Event::Arrived)),
            ("POST", "leave") => drop(events.send(Event::Left)),
            ("POST", "quit") => last_word = Some(Event::Quit),
            _ => return site.answer(&route, &mut request),
        }
        Ok(Response::json(&json!({})))
    });
    let _ = response.unwrap_or_else(|refusal| refusal).send(stream);
    if let Some(event) = last_word {
        let _ = events.send(event);
    }
}
