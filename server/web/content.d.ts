/** What lib/dom.js can put in an element. False and null stand for nothing. */
type Content = Node | string | number | null | undefined | false | readonly Content[];
