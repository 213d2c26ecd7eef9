export interface ThreadLink {
  id: string;
  parentId?: string;
}

export interface ThreadPlace<Post> {
  post: Post;
  depth: number;
  /** Whether no later sibling follows. */
  isLast: boolean;
  siblings: number;
}

/**
 * Depth-first order, with siblings in the order given. A post whose parent is missing starts a tree of
 * its own. Iterative, because a thread can be thousands deep.
 */
export function depthFirst<Post>(posts: Post[], linkOf: (post: Post) => ThreadLink): ThreadPlace<Post>[] {
  const ids = new Set(posts.map((post) => linkOf(post).id));
  const children = new Map<string | undefined, Post[]>();
  for (const post of posts) {
    const { parentId } = linkOf(post);
    const key = parentId !== undefined && ids.has(parentId) ? parentId : undefined;
    if (!children.has(key)) children.set(key, []);
    children.get(key)?.push(post);
  }
  const placesOf = (group: Post[] = [], depth: number): ThreadPlace<Post>[] =>
    group
      .map((post, index) => ({ post, depth, isLast: index === group.length - 1, siblings: group.length }))
      .reverse();
  // Posts that reply to each other in a loop have no root. Every post is also put at the bottom of the stack,
  // so that those still get visited.
  const stack = [...placesOf(posts, 0), ...placesOf(children.get(undefined), 0)];
  const ordered: ThreadPlace<Post>[] = [];
  for (let place = stack.pop(); place; place = stack.pop()) {
    const { id } = linkOf(place.post);
    if (!ids.delete(id)) continue;
    ordered.push(place);
    for (const child of placesOf(children.get(id), place.depth + 1)) stack.push(child);
  }
  return ordered;
}
