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

  /** Of every branch of a union, and none of those that a string or an array has by itself. */
  const membersOf = (type) =>
    (type.isUnion() ? type.types : [type])
      .filter((branch) => branch.isIntersection() || branch.flags & ts.TypeFlags.Object)
      .filter((branch) => !checker.isArrayType(branch))
      .flatMap((branch) => checker.getPropertiesOfType(branch));

  /** Such as `pending`, and for a method `resync` and `resync(dryRun)`. */
  function namesIn(type) {
    if (type.isUnion() && type.types.every((branch) => branch.isStringLiteral())) {
      return type.types.map(({ value }) => value);
    }
    return membersOf(type).flatMap((member) => [
      member.name,
      ...optionsOf(member).map((option) => `${member.name}(${option.name})`),
    ]);
  }

  const optionsOf = (method) =>
    checker
      .getTypeOfSymbol(method)
      .getCallSignatures()
      .flatMap(({ parameters }) => parameters)
      .flatMap((parameter) => membersOf(checker.getTypeOfSymbol(parameter)));

  function typesIn(entry) {
    const { moduleSpecifier } = source.statements.find(
      (statement) => statement.moduleSpecifier?.text === entry,
    );
    const types = checker
      .getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier))
      .map((symbol) => [symbol.name, checker.getDeclaredTypeOfSymbol(symbol)]);
    return Object.fromEntries(types.map(([name, type]) => [name, [...new Set(namesIn(type))]]));
  }

  const errors = ts.getPreEmitDiagnostics(program, source).map(({ start, messageText }) => {
    const { line } = source.getLineAndCharacterOfPosition(start ?? 0);
    return `program.ts:${line + 1} ${ts.flattenDiagnosticMessageText(messageText, '\n')}`;
  });
  return { errors, typesIn };
}
