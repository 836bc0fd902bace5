/** An entry cannot become a record. The message reads on from "was not sent:". */
export class MappingProblem extends Error {
  override name = 'MappingProblem';
}

export function emptyField(name: string): MappingProblem {
  return new MappingProblem(`its field \`${name}\` is empty. Fill it in and publish again.`);
}
