//! The page, and the server behind it.

mod guard;
mod http;
mod replaced;
mod server;
mod session;
mod site;

pub use guard::Guard;
pub use replaced::Replaced;
pub use server::serve;
pub use session::Session;
pub use site::Site;
