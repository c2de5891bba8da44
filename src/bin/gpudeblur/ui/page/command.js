// The command that gives the same file as Save: for a POSIX shell, or on Windows for PowerShell.

export function command({ path, steering, replaces }, { flags, inPlace, windows }) {
  const { regions, spreads, force, candidate, line, angle, disc, strength, amount, format } = steering;
  const quoted = (word) =>
    /^[\w./:+-]+$/.test(word) ? word : `'${windows ? word.replace(/['‘’‚‛]/g, "$&$&") : word.replaceAll("'", "'\\''")}'`;
  // A name could be taken for a flag, or for one of the commands.
  const words = ["gpudeblur", quoted(/^-|^\w+$/.test(path) ? `./${path}` : path)];
  for (const region of regions) words.push("--region", windows ? `"${region}"` : region);
  if (regions.length > 0 && !spreads) words.push("--region-only");
  if (line !== null) words.push("--line", line, "--angle", angle);
  if (disc !== null) words.push("--disc", disc);
  if (candidate) words.push("--candidate", candidate);
  if (force) words.push("--force");
  if (strength !== 1) words.push("--strength", strength);
  if (amount !== 1) words.push("--amount", amount);
  if (format && !replaces) words.push("--format", format);
  return [...words, ...flags.map(quoted), ...(replaces ? inPlace : [])].join(" ");
}
