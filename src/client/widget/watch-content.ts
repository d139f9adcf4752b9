import { STYLED, type Adapter } from './adapter.ts';
import { StyleTags } from './style-tags.ts';

const INSERTING_METHODS = ['append', 'appendChild', 'insertBefore', 'prepend'] as const;

/** Returns the elements among `nodes` and their descendants that match `selector`. */
const findAll = (nodes: NodeList, selector: string): Element[] =>
  [...(nodes as NodeListOf<Element>)].flatMap((node) => [
    ...(node.matches?.(selector) ? [node] : []),
    ...(node.querySelectorAll?.(selector) ?? []),
  ]);

/** Patches the element's `INSERTING_METHODS` to call `after` as soon as they have run. */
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

/**
 * Adapts a widget's `<style>`s and `style` attributes as they are added or changed. Returns a
 * function that stops it.
 */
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
    // Discard the records of the changes made above, so that they are not handled in turn.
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
  // Apply a `<style>` as soon as it is inserted. UI libraries measure their elements right after
  // adding rules, before a `MutationObserver` is called.
  afterInsertions(head, flush);

  return () => {
    observer.disconnect();
    tags.dispose();
  };
}
