// The build reads these files as text.
declare module "*.liquid" {
  const text: string;
  export default text;
}

declare module "*.css" {
  const text: string;
  export default text;
}
