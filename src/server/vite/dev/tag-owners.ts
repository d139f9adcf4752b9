import { TAGS_EVENT, type TagOwner } from '../../../shared/vite-messages.ts';
import { parseCompanionId, resolveCompanion } from '../companions.ts';
import { rootPathOf } from '../html.ts';
import type { StyleRequest } from '../requests.ts';
import { linkedRequest } from '../resolve-id.ts';
import type { DevServer } from './server.ts';

/** Returns the stylesheet that a tag holds. `tag` is its `data-vite-dev-id` or its URL. */
async function requestOf(tag: string, server: DevServer): Promise<StyleRequest | undefined> {
  const { config } = server.client;
  const url = /^https?:/.test(tag) && URL.canParse(tag) ? new URL(tag) : undefined;
  const specifier = url
    ? rootPathOf(url.pathname, '/', config.base).replace(/^\/@id\//, '') + url.search
    : tag;
  const companion = await resolveCompanion(specifier, (name) => server.resolveFile(name));
  return companion
    ? parseCompanionId(companion)?.request
    : linkedRequest(await server.resolveFile(specifier), server.options);
}

/** Tells pages which sheets their framework's tags hold, so that each is applied once. */
export function answerTagQuestions(server: DevServer): void {
  server.client.hot.on(TAGS_EVENT, async (tags: unknown, client) => {
    if (!Array.isArray(tags)) return;
    const owners = tags.map(async (tag): Promise<TagOwner[]> => {
      const request = await requestOf(String(tag), server);
      return request && server.guard.permitsCompanion(request)
        ? [[tag, server.sourceFor(request).id]]
        : [];
    });
    client.send(TAGS_EVENT, (await Promise.all(owners)).flat());
  });
}
