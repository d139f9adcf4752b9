// Finds what a piece of code does when it runs, apart from making values and reading them.
import { isHarmlessExport, isReadingMethod } from './harmless.ts';
import { childrenOf, isCall, isFunction, pathOf, unwrap, type Node } from './nodes.ts';
import type { Script } from './script.ts';

/** Stands for code that changes, or may change, something outside its module. */
export const EFFECT = 'effect';

/** Either `EFFECT`, or the callee of a call, which is an effect only if that function has one. */
export type Action = typeof EFFECT | Node;

const ALWAYS_EFFECTS = /^(?:ThrowStatement|AwaitExpression|ImportExpression|Decorator)$/;
const NEW_VALUES = /^(?:(?:Object|Array|Class|New)Expression|ClassDeclaration|\w*Literal)$/;
const WRITES_TO_FIRST_ARGUMENT = /^Object\.(?:assign|definePropert(?:y|ies))$/;
const PURE_COMMENT = /[@#]__PURE__\s*\*\/[\s(]*$/;

interface Scope {
  script: Script;
  /** False inside a function, where names are not tracked and so may hold anything. */
  isTopLevel: boolean;
  /** True inside a static member or block of a class, where `this` is that class. */
  isStatic?: boolean;
}

/** True if this module created the value, so that changing it affects no other module. */
function isOwn(expression: Node, scope: Scope, depth = 0): boolean {
  const node = unwrap(expression);
  if (node.type === 'ThisExpression') return !!scope.isStatic;
  if (node.type === 'MemberExpression') {
    return node.property!.name === 'prototype' && isOwn(node.object!, scope, depth);
  }
  if (node.type === 'Identifier') {
    const value = scope.isTopLevel && depth < 10 && scope.script.values.get(node.name!);
    return !!value && isOwn(value, scope, depth + 1);
  }
  return (
    isFunction(node) || NEW_VALUES.test(node.type) || (isCall(node) && makesValue(node, scope))
  );
}

/**
 * True if `call` is known to return a new value. Any other call may return an object that exists
 * already, such as `window` or a prototype.
 */
function makesValue(call: Node, scope: Scope): boolean {
  const path = pathOf(call.callee ?? call.tag!) ?? [];
  if (isMarkedPure(call, scope) || /^Object\.(?:assign|create)$/.test(path.join('.'))) return true;
  const imported = scope.script.imports.get(path[0] ?? '');
  return !!imported && isHarmlessExport(imported.source, path[1] ?? imported.name);
}

/**
 * True if a method such as `map` may be taken as harmless on this value: it is the module's own, or
 * a call's result. That call is checked separately, and is an effect by itself if not harmless.
 */
function isReadable(expression: Node, scope: Scope): boolean {
  const node = unwrap(expression);
  const value = (scope.isTopLevel && scope.script.values.get(node.name!)) || node;
  return isCall(unwrap(value)) || isOwn(node, scope);
}

function isMarkedPure({ start }: Node, { script }: Scope): boolean {
  return PURE_COMMENT.test(script.code.slice(Math.max(0, start - 40), start));
}

function* actionsOfWrite(target: Node, scope: Scope): Generator<Action> {
  const node = unwrap(target);
  const isHarmless =
    node.type === 'MemberExpression'
      ? isOwn(node.object!, scope)
      : scope.isTopLevel && scope.script.values.get(node.name!) === null;
  if (!isHarmless) yield EFFECT;
}

function* actionsOfCall(call: Node, scope: Scope): Generator<Action> {
  if (isMarkedPure(call, scope)) return;
  const callee = unwrap(call.callee ?? call.tag!);
  const [first] = call.arguments ?? [];
  if (WRITES_TO_FIRST_ARGUMENT.test(pathOf(callee)?.join('.') ?? '')) {
    if (!first || !isOwn(first, scope)) yield EFFECT;
  } else if (isReadingMethod(callee.property?.name ?? '') && isReadable(callee.object!, scope)) {
    // The method may call its arguments, as `map` does, so all but plain values count as callees.
    yield* call.arguments?.filter((each) => !NEW_VALUES.test(each.type)) ?? [];
  } else {
    yield callee;
  }
}

/**
 * Yields the actions of running `node`. Function bodies and the values of instance fields are
 * skipped, because they do not run where they are written.
 */
function* actionsOf(node: Node, scope: Scope): Generator<Action> {
  const { type } = node;
  if (isFunction(node)) return;
  if (ALWAYS_EFFECTS.test(type)) yield EFFECT;
  else if (isCall(node)) yield* actionsOfCall(node, scope);
  else if (type === 'AssignmentExpression') yield* actionsOfWrite(node.left!, scope);
  else if (type === 'UpdateExpression' || node.operator === 'delete') {
    yield* actionsOfWrite(node.argument!, scope);
  }

  const isInstanceField = /^(?:PropertyDefinition|AccessorProperty)$/.test(type) && !node.static;
  const inner = node.static || type === 'StaticBlock' ? { ...scope, isStatic: true } : scope;
  for (const child of childrenOf(node)) {
    if (!isInstanceField || child !== node.value) yield* actionsOf(child, inner);
  }
}

/** Returns the actions of a module's top-level code. */
export function actionsOfLoading(script: Script): Iterable<Action> {
  return actionsOf(script.program, { script, isTopLevel: true });
}

/** Yields the actions of calling a function that `script` defines. */
export function* actionsOfRunning(script: Script, { params, body }: Node): Generator<Action> {
  for (const node of [...params!, body as Node])
    yield* actionsOf(node, { script, isTopLevel: false });
}
