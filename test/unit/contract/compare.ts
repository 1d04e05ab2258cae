const requirer = (line) => /^(.+) requires /.exec(line)?.[1];
const ownerOf = (line) => /^(.+?) (?:takes|has|gives|requires) /.exec(line)?.[1] ?? line;

/** What would break a program or a stack that relies on `recorded`: a promise that is gone, or a new demand. */
export function breaks(recorded, present) {
  const owners = new Set(recorded.map(ownerOf));
  return [
    ...recorded.filter((line) => !requirer(line) && !present.includes(line)).map((line) => `gone: ${line}`),
    ...present.filter((line) => owners.has(requirer(line)) && !recorded.includes(line)).map((line) => `new: ${line}`),
  ];
}
