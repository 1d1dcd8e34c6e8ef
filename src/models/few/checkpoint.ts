/** Shallow copies of objects and lists, by which a step that has run past a change is taken back. */
export class Checkpoint {
  private readonly objects: object[] = [];
  private readonly fields: object[] = [];
  private readonly lists: unknown[][] = [];
  private readonly items: unknown[][] = [];
  private readonly maps = new Map<Map<unknown, unknown>, Map<unknown, unknown>>();

  /** How many objects and items it holds. */
  size = 0;

  keep(object: object): void {
    this.size++;
    this.objects.push(object);
    this.fields.push({ ...object });
  }

  keepList(list: unknown[]): void {
    this.size += list.length;
    this.lists.push(list);
    this.items.push(list.slice());
  }

  /** Keeps an object and all that it holds, but for the values of maps. */
  keepAll(object: object): void {
    if (object instanceof Map) this.maps.set(object, new Map(object));
    else if (Array.isArray(object)) this.keepList(object);
    else this.keep(object);
    for (const part of Object.values(object)) if (typeof part === "object" && part !== null) this.keepAll(part);
  }

  restore(): void {
    this.objects.forEach((object, index) => Object.assign(object, this.fields[index]));
    this.lists.forEach((list, index) => {
      list.length = 0;
      for (const item of this.items[index]) list.push(item);
    });
    for (const [map, entries] of this.maps) {
      map.clear();
      for (const [key, value] of entries) map.set(key, value);
    }
  }
}
