// Finds what a piece of code does when it runs, apart from making values and reading them.
import { isHarmlessExport, isReadingMethod } from './harmless.ts';
import { childrenOf, isCall, isFunction, pathOf, unwrap, type Node } from './nodes.ts';
import type { Script } from './script.ts';

/** It changes something outside its module, or may. */
export const EFFECT = 'effect';

/** An effect, or an expression that is called, on which it then depends. */
export type Action = typeof EFFECT | Node;

const ALWAYS_EFFECTS = /^(?:ThrowStatement|AwaitExpression|ImportExpression|Decorator)$/;
const NEW_VALUES = /^(?:(?:Object|Array|Class|New)Expression|ClassDeclaration|\w*Literal)$/;
const WRITES_TO_FIRST_ARGUMENT = /^Object\.(?:assign|definePropert(?:y|ies))$/;
const PURE_COMMENT = /[@#]__PURE__\s*\*\/[\s(]*$/;

interface Scope {
  script: Script;
  /** Inside a function, nothing is known of what a name holds. */
  isTopLevel: boolean;
  /** Inside a class, where `this` is that class. */
  isStatic?: boolean;
}

/** Whether this module made the value, so that nobody else can see it change. */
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

/** Any other call may hand out what is there already, such as `window` or a prototype. */
function makesValue(call: Node, scope: Scope): boolean {
  const path = pathOf(call.callee ?? call.tag!) ?? [];
  if (isMarkedPure(call, scope) || /^Object\.(?:assign|create)$/.test(path.join('.'))) return true;
  const imported = scope.script.imports.get(path[0] ?? '');
  return !!imported && isHarmlessExport(imported.source, path[1] ?? imported.name);
}

/** What a call gives may be read: if the call is not harmless, it is an effect by itself. */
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
    // Any argument but a plain value may be a function for it to call.
    yield* call.arguments?.filter((each) => !NEW_VALUES.test(each.type)) ?? [];
  } else {
    yield callee;
  }
}

/** Functions, and the fields of instances, do not run where they are written. */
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

export function actionsOfLoading(script: Script): Iterable<Action> {
  return actionsOf(script.program, { script, isTopLevel: true });
}

export function* actionsOfRunning(script: Script, { params, body }: Node): Generator<Action> {
  for (const node of [...params!, body as Node])
    yield* actionsOf(node, { script, isTopLevel: false });
}
