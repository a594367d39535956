import type { AnyNode, Identifier, Pattern } from 'acorn';

export interface Visitor {
  /** A use of one of the names that no inner declaration hides. */
  reference(node: Identifier, parent: AnyNode): void;
  /** Every node, outermost first. */
  node(node: AnyNode, insideFunction: boolean): void;
}

export function boundNames(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((item) => boundNames(item.type === 'Property' ? item.value : item));
    case 'ArrayPattern':
      return pattern.elements.flatMap(boundNames);
    case 'RestElement':
      return boundNames(pattern.argument);
    case 'AssignmentPattern':
      return boundNames(pattern.left);
    default:
      return [];
  }
}

export function declaredNames(statement: AnyNode | null | undefined): string[] {
  if (statement?.type === 'VariableDeclaration') return statement.declarations.flatMap(({ id }) => boundNames(id));
  const isNamed = statement?.type === 'FunctionDeclaration' || statement?.type === 'ClassDeclaration';
  return isNamed && statement.id ? [statement.id.name] : [];
}

function eachChild(node: AnyNode, visit: (child: AnyNode, key: string) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, AnyNode | (AnyNode | null)[] | null>)[key];
    if (typeof value !== 'object' || value === null) continue;
    if (!Array.isArray(value)) {
      if (typeof value.type === 'string') visit(value, key);
    } else for (const item of value) if (item) visit(item, key);
  }
}

/** The `var`s of a function's body, at any depth of blocks. */
function hoistedNames(node: AnyNode, names: string[] = []): string[] {
  eachChild(node, (child) => {
    if (child.type === 'VariableDeclaration' && child.kind === 'var') names.push(...declaredNames(child));
    else if (/(?<!Expression)Statement$|^(SwitchCase|CatchClause)$/.test(child.type)) hoistedNames(child, names);
  });
  return names;
}

function isFunction(node: AnyNode | undefined): boolean {
  return node !== undefined && node.type.includes('Function');
}

/** What `node` declares for the code inside it. The code is strict, so a function belongs to its block. */
function scopeOf(node: AnyNode, parent: AnyNode | undefined): string[] {
  switch (node.type) {
    case 'FunctionExpression':
    case 'FunctionDeclaration':
    case 'ArrowFunctionExpression':
      return [...(node.id ? [node.id.name] : []), ...node.params.flatMap(boundNames)];
    case 'ClassExpression':
      return node.id ? [node.id.name] : [];
    case 'StaticBlock':
    case 'BlockStatement': {
      const hoisted = node.type === 'StaticBlock' || isFunction(parent) ? hoistedNames(node) : [];
      return [...hoisted, ...node.body.flatMap(declaredNames)];
    }
    case 'SwitchCase':
      return parent?.type === 'SwitchStatement'
        ? parent.cases.flatMap((one) => one.consequent.flatMap(declaredNames))
        : [];
    case 'ForStatement':
      return declaredNames(node.init);
    case 'ForInStatement':
    case 'ForOfStatement':
      return declaredNames(node.left);
    case 'CatchClause':
      return boundNames(node.param ?? null);
    default:
      return [];
  }
}

function isVariable(parent: AnyNode, key: string): boolean {
  if (key === 'key' || key === 'property') return 'computed' in parent && parent.computed;
  return key !== 'label' && key !== 'meta';
}

/** Walks one top-level statement, to find where it uses `names`. */
export function findReferences(statement: AnyNode, names: ReadonlySet<string>, visitor: Visitor): void {
  const walk = (node: AnyNode, parent: AnyNode | undefined, outer: ReadonlySet<string>, inFunction: boolean): void => {
    visitor.node(node, inFunction);
    const hidden = outer.size > 0 ? scopeOf(node, parent).filter((name) => outer.has(name)) : [];
    const visible = hidden.length > 0 ? new Set([...outer].filter((name) => !hidden.includes(name))) : outer;
    const inside = inFunction || isFunction(node);
    eachChild(node, (child, key) => {
      if (child.type !== 'Identifier') walk(child, node, visible, inside);
      else if (visible.has(child.name) && isVariable(node, key)) visitor.reference(child, node);
    });
  };
  walk(statement, undefined, names, false);
}
