/** Makes a class look like an addon's: `for...in` lists its methods, and to call it throws the error of `called`. */
export function asNative<Class extends new (...args: never[]) => object>(
  name: string,
  target: Class,
  called: () => Error,
): Class {
  // A bundler may have renamed it.
  const { prototype } = Object.defineProperty(target, 'name', { value: name });
  for (const key of Reflect.ownKeys(prototype)) {
    if (Object.getOwnPropertyDescriptor(prototype, key)?.get) continue;
    Object.defineProperty(prototype, key, { enumerable: key !== 'constructor' });
    Object.defineProperty(prototype[key], 'length', { value: 0 });
  }
  return (prototype.constructor = new Proxy(target, {
    apply() {
      throw called();
    },
  }));
}
