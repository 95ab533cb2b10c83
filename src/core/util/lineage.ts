/** `a.b`, `a` and the root, for `a.b`. */
export function lineage(name: string): string[] {
  const names = [name];
  while (name) names.push((name = name.slice(0, Math.max(0, name.lastIndexOf('.')))));
  return names;
}
