// The gradient of half the squared curl of the field `bent`, which the including shader binds.

fn curl_gradient(at: vec2u) -> vec2f {
    let here = bent[index_of(at)];
    let above = bent[beside(at, 0, -1)];
    let left = bent[beside(at, -1, 0)];
    let curl = bent[beside(at, 0, 1)].x - here.x - bent[beside(at, 1, 0)].y + here.y;
    let curl_above = here.x - above.x - bent[beside(at, 1, -1)].y + above.y;
    let curl_left = bent[beside(at, -1, 1)].x - left.x - here.y + left.y;
    return vec2f(curl_above - curl, curl - curl_left);
}
