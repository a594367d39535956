// Only a module of this package can import its dependencies by name.
export { Bash } from 'just-bash';
