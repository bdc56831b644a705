export function kernelsVersion(): i32 {
  return 1;
}
