//! The page's server, asked without a browser. `tests/python/test_page.py` drives the page itself.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Child;

use serde_json::Value;

use crate::support::*;

struct Server {
    process: Child,
    host: String,
    token: String,
}

struct Reply {
    status: u16,
    head: String,
    body: Vec<u8>,
}

impl Reply {
    #[track_caller]
    fn json(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body));
        serde_json::from_slice(&self.body).unwrap()
    }

    #[track_caller]
    fn refuses(&self, status: u16, cause: &str) {
        let error = self.json(status)["error"].to_string();
        assert!(error.contains(cause), "{error}");
    }
}

impl Server {
    fn start(sandbox: &Sandbox, words: &str) -> Self {
        let line = format!("ui --no-open --backend cpu {words}");
        let mut process = sandbox.command(PROGRAM, line.split_whitespace()).spawn().unwrap();
        let address = BufReader::new(process.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let ["http:", "", host, token, ""] = address.split('/').collect::<Vec<_>>()[..] else { panic!("{address}") };
        Self { process, host: host.into(), token: token.into() }
    }

    fn send(&self, head: &str, body: &[u8]) -> Reply {
        let (mut stream, mut reply) = (TcpStream::connect(&self.host).unwrap(), Vec::new());
        stream.write_all(&[head.replace('\n', "\r\n").as_bytes(), b"\r\n\r\n", body].concat()).unwrap();
        stream.read_to_end(&mut reply).unwrap();
        let body = reply.split_off(reply.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(reply).unwrap();
        Reply { status: head[9..12].parse().unwrap(), head, body }
    }

    fn ask(&self, method: &str, route: &str, body: &[u8]) -> Reply {
        let Self { host, token, .. } = self;
        self.send(&format!("{method} /{token}/{route} HTTP/1.1\nHost: {host}\nContent-Length: {}", body.len()), body)
    }

    fn drop_and_open(&self, file: &[u8]) -> Reply {
        self.post(&format!("open?photo={}", self.ask("POST", "add?name=a", file).json(200)["photo"]))
    }

    fn post(&self, route: &str) -> Reply {
        self.ask("POST", route, &[])
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

fn with_shaken_photo() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.save("sharp.png", &scene(160, 128));
    sandbox.run("blur sharp.png -o shaken.png --shake 7 --seed 1 --noise 0.3%").ok();
    sandbox.write("a.tif", turned_tiff(&sandbox.open("shaken.png"), 6));
    sandbox
}

#[test]
fn only_the_printed_address_is_served() {
    let sandbox = Sandbox::new();
    let (server, other) = (Server::start(&sandbox, ""), Server::start(&sandbox, ""));
    let Server { host, token, .. } = &server;
    let port = host.strip_prefix("127.0.0.1:").unwrap();
    assert!(token.len() == 32 && *token != other.token);
    let get = |path: &str, headers: &str| server.send(&format!("GET {path} HTTP/1.1\n{headers}"), &[]);
    let (page, own) = (format!("/{token}/"), format!("Host: {host}"));

    for headers in [own.clone(), format!("{own}\nOrigin: http://{host}"), format!("Host: localhost:{port}")] {
        let reply = get(&page, &headers);
        assert!(reply.body.starts_with(b"<!doctype html>") && reply.head.contains("default-src 'none'"));
    }
    for path in
        ["/", "//", "/main.js", &format!("/{}/", &token[..31]), &format!("/{token}0/"), &format!("/{}/", other.token)]
    {
        get(path, &own).refuses(403, "whole address");
    }
    for headers in [&format!("Host: site.invalid:{port}"), "Host: 127.0.0.1", "Accept: */*", &format!("{own}\n{own}")] {
        get(&page, headers).refuses(403, "another host");
    }
    for origin in ["null", "http://site.invalid", &format!("http://{}", other.host)] {
        get(&page, &format!("{own}\nOrigin: {origin}")).refuses(403, "another site");
    }
    for route in ["k.csv", "../k.csv", sandbox.path("k.csv").to_str().unwrap(), "quit"] {
        server.ask("GET", route, &[]).refuses(404, "no such page");
    }
    sandbox.run(&format!("ui --no-open --port {port}")).fails("cannot listen");
    sandbox.run("ui --no-open missing.jpg").fails("missing.jpg");
}

#[test]
fn bad_requests_are_refused_and_the_server_goes_on() {
    let sandbox = Sandbox::with(&["a.png"]);
    let server = Server::start(&sandbox, "a.png --max-megapixels 0.01");
    let upload = format!("POST /{}/add?name=a HTTP/1.1\nHost: {}", server.token, server.host);
    server.send(&format!("{upload}\nContent-Length: {}", u64::MAX), &[]).refuses(413, "at most 1024 MB");
    server.send(&format!("{upload}\nTransfer-Encoding: chunked"), &[]).refuses(411, "length");
    server.send(&format!("{upload}\nCookie: {}", "a".repeat(70_000)), &[]).refuses(400, "too long");
    server.drop_and_open(&sandbox.read("a.png")[..200]).refuses(422, "damaged");
    sandbox.save("large.png", &scene(128, 128));
    server.drop_and_open(&sandbox.read("large.png")).refuses(422, "--max-megapixels");
    server.post("open?photo=3").refuses(404, "no such photo");
    server.post("open?photo=a.png").refuses(400, "photo");

    server.post("open?photo=0").json(200);
    let view = |view: &str| server.ask("GET", &format!("before?photo=0&{view}"), &[]);
    assert_eq!(view("view=0,0,64,48&step=1").status, 200);
    view("view=1,0,64,48&step=1").refuses(422, "outside");
    view("view=0,0,64,48&step=0").refuses(422, "steps of 0");
    server.post("restore?photo=0").refuses(422, "not been estimated");
    server.post("save?photo=0&format=gif").refuses(400, "format");
    // Only the last photo is held.
    server.drop_and_open(&sandbox.read("a.png")).json(200);
    view("view=0,0,64,48&step=1").refuses(410, "another tab");
}

#[test]
fn save_gives_the_file_that_the_command_does() {
    let sandbox = with_shaken_photo();
    let mut server = Server::start(&sandbox, "");
    let opened = server.drop_and_open(&sandbox.read("a.tif")).json(200);
    assert!(opened["width"] == 160 && opened["height"] == 128);
    let aim = "photo=0&regions=40,8,120,110";
    assert_eq!(server.post(&format!("estimate?{aim}")).json(200)["verdict"], "deblurred");
    // A failed estimate leaves that one standing.
    server.post("estimate?photo=0&regions=0,0,9,9").refuses(422, "too small");
    server.post(&format!("restore?{aim}&strength=NaN")).refuses(422, "strength");
    server.post(&format!("restore?{aim}&strength=0.5")).json(200);
    sandbox.run("a.tif --region 40,8,120,110 --region-only --strength 2.2 --backend cpu").ok();
    assert!(server.post(&format!("save?{aim}&strength=2.2")).body == sandbox.read("a-deblurred.tif"));
    server.post("quit").json(200);
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn in_place_replaces_only_the_named_photo_and_ends_with_the_page() {
    let sandbox = with_shaken_photo();
    sandbox.run("a.tif --backend cpu").ok();
    let (original, result) = (sandbox.read("a.tif"), sandbox.read("a-deblurred.tif"));
    let mut server = Server::start(&sandbox, "--in-place a.tif");
    server.post("arrive").json(200);
    server.ask("POST", "add?name=a.tif", &original).json(200);
    for (photo, sent, on_disk) in [(1, &result[..], &original), (0, &[], &result)] {
        server.post(&format!("open?photo={photo}")).json(200);
        assert!(server.post(&format!("save?photo={photo}")).body == sent);
        assert!(sandbox.read("a.tif") == *on_disk && original != result);
    }
    server.post("leave").json(200);
    assert!(server.process.wait().unwrap().success());
}

#[test]
fn a_photo_that_another_program_has_changed_is_estimated_anew() {
    let sandbox = with_shaken_photo();
    let server = Server::start(&sandbox, "shaken.png");
    for verdict in ["deblurred", "already-sharp"] {
        server.post("open?photo=0").json(200);
        assert_eq!(server.post("estimate?photo=0").json(200)["verdict"], verdict);
        sandbox.write("shaken.png", sandbox.read("sharp.png"));
    }
}
