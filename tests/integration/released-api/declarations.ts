// The published type declarations, as TypeScript reads them in somebody's app.

import path from 'node:path';
import ts from 'typescript';

const PROGRAM = path.join(__dirname, 'program.ts');
const OPTIONS = {
  strict: true,
  skipLibCheck: true,
  noEmit: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Node16,
  types: ['node'],
};

/** Compiles `program.ts`, whose imports go through the package's `exports`. */
export function readDeclarations() {
  const program = ts.createProgram([PROGRAM], OPTIONS);
  const source = program.getSourceFile(PROGRAM);
  const checker = program.getTypeChecker();

  const isOurs = ({ declarations: [first] = [] }) =>
    !first || !program.isSourceFileDefaultLibrary(first.getSourceFile());

  /** The members of every branch of a union, less those that a string, an array or a date has by itself. */
  const membersOf = (type) =>
    (type.isUnion() ? type.types : [type])
      .filter((branch) => branch.isIntersection() || branch.flags & ts.TypeFlags.Object)
      .flatMap((branch) => checker.getPropertiesOfType(branch))
      .filter(isOurs);

  /** The members of what a function takes. */
  const optionsOf = (type) =>
    type
      .getCallSignatures()
      .flatMap(({ parameters }) => parameters)
      .flatMap((parameter) => membersOf(checker.getTypeOfSymbol(parameter)));

  /** Such as `pending`, `author.did`, and for a method `resync(dryRun)`. */
  function namesIn(type) {
    if (type.isUnion() && type.types.every((branch) => branch.isStringLiteral())) {
      return type.types.map(({ value }) => value);
    }
    const members = membersOf(type).flatMap((member) => {
      const inner = checker.getTypeOfSymbol(member);
      return [
        member.name,
        ...membersOf(inner).map(({ name }) => `${member.name}.${name}`),
        ...optionsOf(inner).map(({ name }) => `${member.name}(${name})`),
      ];
    });
    return [...members, ...optionsOf(type).map(({ name }) => `(${name})`)];
  }

  function typeOf(exported) {
    const symbol =
      exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    return symbol.flags & ts.SymbolFlags.Type
      ? checker.getDeclaredTypeOfSymbol(symbol)
      : checker.getTypeOfSymbol(symbol);
  }

  function typesIn(entry) {
    const { moduleSpecifier } = source.statements.find(
      (statement) => statement.moduleSpecifier?.text === entry,
    );
    const types = checker
      .getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier))
      .map((symbol) => [symbol.name, typeOf(symbol)]);
    return Object.fromEntries(types.map(([name, type]) => [name, [...new Set(namesIn(type))]]));
  }

  const errors = ts.getPreEmitDiagnostics(program, source).map(({ start, messageText }) => {
    const { line } = source.getLineAndCharacterOfPosition(start ?? 0);
    return `program.ts:${line + 1} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  return { errors, typesIn };
}
