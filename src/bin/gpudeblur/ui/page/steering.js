// What has been set for one photo. The aim is the part on which the estimate depends.

export const PLAIN_AIM = { regions: [], spreads: false, force: false, candidate: null, line: null, angle: 0, disc: null };

export const aimOf = (steering) => Object.fromEntries(Object.keys(PLAIN_AIM).map((key) => [key, steering[key]]));

export const isByHand = ({ line, disc }) => line !== null || disc !== null;

/** Text that is the same for settings that give the same pixels. */
export const look = (steering) => JSON.stringify([aimOf(steering), steering.strength, steering.amount]);

/** The longest line and the widest disc. */
const MOST_SIZE = 199;

/** The line or the disc that a stroke from one place of the photo to another stands for. */
export function stroked(shape, from, to) {
  const [across, down] = [to[0] - from[0], to[1] - from[1]];
  const size = Math.min(Math.max(Math.round(2 * Math.hypot(across, down)) / 2, 1), MOST_SIZE);
  const angle = (Math.round((Math.atan2(-down, across) * 180) / Math.PI) + 360) % 180;
  return shape === "line" ? { line: size, angle, disc: null } : { line: null, angle: 0, disc: size };
}
