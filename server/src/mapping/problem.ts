/** An entry cannot become a record. The message reads on from "was not sent:". */
export class MappingProblem extends Error {
  override name = 'MappingProblem';
}

export function emptyField(name: string): MappingProblem {
  return new MappingProblem(`its field \`${name}\` is empty. Fill it in and publish again.`);
}

export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).slice(0, 300);
}
