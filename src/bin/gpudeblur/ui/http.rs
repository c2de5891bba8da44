//! As much HTTP as the page needs: one request a connection, whose body is read only once it has been admitted.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::str::FromStr;
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Room for the cookies that other programs on this machine have left with the browser.
const MOST_HEAD_BYTES: u64 = 64 << 10;
const MOST_HEADERS: usize = 64;
/// A connection that is silent for this long is dropped.
const PATIENCE: Duration = Duration::from_secs(30);
/// A request's head must be whole within this time, however it trickles in.
const HEAD_TIME: Duration = Duration::from_secs(10);
/// So much of a refused body is read, for so long: closing on unread bytes could wipe out the answer.
const LINGER: (u64, Duration) = (1 << 20, Duration::from_secs(1));

/// The page runs only its own scripts, talks only to this server, and cannot be framed or embedded.
const POLICY: &str = "Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; \
    img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Referrer-Policy: same-origin\r\n\
    Cache-Control: no-store\r\n";

/// A connection that is read until a deadline, or with none for as long as it is not silent.
struct Timed<'a> {
    stream: &'a TcpStream,
    deadline: Option<Instant>,
}

impl Read for Timed<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        // A timeout of 0 is an error.
        let left = self.deadline.map_or(PATIENCE, |deadline| deadline.saturating_duration_since(Instant::now()));
        self.stream.set_read_timeout(Some(left))?;
        self.stream.read(bytes)
    }
}

/// A request's head, with the connection from which its body can be read.
pub struct Request<'a> {
    pub method: String,
    pub path: String,
    query: Vec<(String, String)>,
    headers: Vec<(String, String)>,
    rest: BufReader<Timed<'a>>,
}

impl<'a> Request<'a> {
    pub fn read(stream: &'a TcpStream) -> Result<Self, Response> {
        let malformed = || Response::refusal(400, "this is not an HTTP request, or its head is too long");
        let timed = Timed { stream, deadline: Some(Instant::now() + HEAD_TIME) };
        let (mut rest, mut head) = (BufReader::new(timed), Vec::new());
        let mut limited = rest.by_ref().take(MOST_HEAD_BYTES);
        while limited.read_until(b'\n', &mut head).map_err(|_| malformed())? > "\r\n".len() {}
        rest.get_mut().deadline = None;
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut parsed = httparse::Request::new(&mut headers);
        let (Ok(httparse::Status::Complete(_)), Some(method), Some(target)) =
            (parsed.parse(&head), parsed.method, parsed.path)
        else {
            return Err(malformed());
        };
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let owned = |header: &httparse::Header<'_>| {
            (header.name.to_ascii_lowercase(), String::from_utf8_lossy(header.value).into_owned())
        };
        let headers = parsed.headers.iter().map(owned).collect();
        Ok(Self {
            method: method.into(),
            path: path.into(),
            query: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            headers,
            rest,
        })
    }

    /// Every value of the header with this lower-case name.
    pub fn headers(&self, name: &str) -> impl Iterator<Item = &str> {
        self.headers.iter().filter(move |header| header.0 == name).map(|header| header.1.as_str())
    }

    /// Every value that the query has for this name.
    pub fn all<T: FromStr>(&self, name: &str) -> Result<Vec<T>, Response> {
        let values = self.query.iter().filter(|pair| pair.0 == name).map(|pair| pair.1.parse());
        values.collect::<Result<_, _>>().map_err(|_| Response::refusal(400, format!("{name} cannot be read")))
    }

    pub fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>, Response> {
        Ok(self.all(name)?.pop())
    }

    pub fn required<T: FromStr>(&self, name: &str) -> Result<T, Response> {
        self.optional(name)?.ok_or_else(|| Response::refusal(400, format!("{name} is missing")))
    }

    /// The length of the body, which must be stated, and at most `most`.
    pub fn length(&self, most: u64) -> Result<u64, Response> {
        match self.headers("content-length").next().map(str::parse::<u64>) {
            Some(Ok(length)) if length <= most => Ok(length),
            Some(Ok(_)) => Err(Response::refusal(413, format!("a file may be at most {} MB", most >> 20))),
            _ => Err(Response::refusal(411, "the file's length must be stated")),
        }
    }

    pub fn body(&mut self, length: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        if self.rest.by_ref().take(length).read_to_end(&mut bytes)? as u64 != length {
            return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the file did not arrive whole"));
        }
        Ok(bytes)
    }
}

pub struct Response {
    status: u16,
    kind: &'static str,
    /// JSON that goes with the body, percent-encoded.
    note: String,
    body: Vec<u8>,
}

impl Response {
    pub fn of(kind: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: 200, kind, note: String::new(), body: body.into() }
    }

    pub fn json(value: &Value) -> Self {
        Self::of("application/json", value.to_string())
    }

    pub fn refusal(status: u16, cause: impl Into<String>) -> Self {
        Self { status, ..Self::json(&json!({ "error": cause.into() })) }
    }

    pub fn with_note(self, note: &Value) -> Self {
        Self { note: note.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(), ..self }
    }

    pub fn send(self, mut stream: &TcpStream) -> io::Result<()> {
        let Self { status, kind, note, body } = self;
        let reason = if status == 200 { "OK" } else { "Refused" };
        let head = format!(
            "HTTP/1.1 {status} {reason}\r\nContent-Type: {kind}\r\nContent-Length: {}\r\nConnection: close\r\n\
             X-Note: {note}\r\n{POLICY}\r\n",
            body.len()
        );
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        stream.write_all(head.as_bytes())?;
        stream.write_all(&body)?;
        drop(body);
        stream.shutdown(Shutdown::Write)?;
        let timed = Timed { stream, deadline: Some(Instant::now() + LINGER.1) };
        io::copy(&mut timed.take(LINGER.0), &mut io::sink()).map(drop)
    }
}
