//! The page's files, which are part of the program.

use super::http::Response;

macro_rules! files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: [(&str, &str); 19] = files![
    "index.html",
    "page.css",
    "icon.svg",
    "main.js",
    "command.js",
    "controls.js",
    "drops.js",
    "gestures.js",
    "keys.js",
    "panel.js",
    "presence.js",
    "saving.js",
    "server.js",
    "shelf.js",
    "stage.js",
    "steering.js",
    "strip.js",
    "views.js",
    "work.js"
];

pub fn file(route: &str) -> Option<Response> {
    let (name, text) = FILES.into_iter().find(|file| file.0 == if route.is_empty() { "index.html" } else { route })?;
    let kind = match name.rsplit_once('.')?.1 {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some(Response::of(kind, text))
}
