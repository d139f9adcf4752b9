import { STYLED, type Adapter } from './adapter.ts';
import { StyleTags } from './style-tags.ts';

const INSERTING_METHODS = ['append', 'appendChild', 'insertBefore', 'prepend'] as const;

/** Those of the nodes and their descendants that match. */
const findAll = (nodes: NodeList, selector: string): Element[] =>
  [...(nodes as NodeListOf<Element>)].flatMap((node) => [
    ...(node.matches?.(selector) ? [node] : []),
    ...(node.querySelectorAll?.(selector) ?? []),
  ]);

/** Has `after` called whenever a script has given this element children. */
function afterInsertions(element: Element, after: () => void): void {
  for (const name of INSERTING_METHODS) {
    const insert = Object.getPrototypeOf(element)[name] as (...nodes: unknown[]) => never;
    element[name] = (...nodes: unknown[]) => {
      const result = insert.apply(element, nodes);
      after();
      return result;
    };
  }
}

/** Adapts the `<style>`s and `style` attributes in a widget as they come. The result stops that. */
export function watchContent(root: ShadowRoot, head: HTMLElement, adapter: Adapter): () => void {
  const tags = new StyleTags(root, head);
  const observer = new MutationObserver(onMutations);
  const flush = (): void => onMutations(observer.takeRecords());

  function onMutations(records: MutationRecord[]): void {
    const moved = new Set<Element>();
    const styled = new Set<Element>();
    /** The `<style>`s that changed, each with the text that was appended if that was all. */
    const edited = new Map<Node, string | undefined>();
    for (const { type, target, addedNodes, removedNodes, nextSibling } of records) {
      const element = type === 'characterData' ? target.parentNode : target;
      if ((element as Element | null)?.localName === 'style') {
        const sofar = edited.has(element!) ? edited.get(element!) : '';
        const isAppended = addedNodes.length && !removedNodes.length && !nextSibling;
        const text = Array.from(addedNodes, (node) => node.textContent).join('');
        edited.set(element!, isAppended && sofar !== undefined ? sofar + text : undefined);
      } else if (type === 'attributes') {
        styled.add(target as Element);
      }
      for (const each of findAll(addedNodes, STYLED)) styled.add(each);
      for (const each of [...findAll(addedNodes, 'style'), ...findAll(removedNodes, 'style')])
        moved.add(each);
    }

    for (const [element, appended] of edited)
      if (!moved.has(element as Element)) tags.read(element, appended);
    for (const element of tags.place([...moved] as HTMLStyleElement[]))
      afterInsertions(element, flush);
    for (const element of styled) adapter.adaptElement(element);
    // What has been recorded since is this function's own work.
    observer.takeRecords();
  }

  for (const node of [root, head]) {
    observer.observe(node, {
      subtree: true,
      childList: true,
      characterData: true,
      attributeFilter: ['style', 'media', 'width', 'height'],
    });
  }
  // Kits measure their elements right after they have added rules, before any observer is called.
  afterInsertions(head, flush);

  return () => {
    observer.disconnect();
    tags.dispose();
  };
}
