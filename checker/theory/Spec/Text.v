(** Go's strings, which are bytes: their order, and how [fmt] writes a number and a quoted string. *)

From Coq Require Import List NArith ZArith String Ascii DecimalString Bool.
From Featherstep.Spec Require Import Printable.
Import ListNotations.
Local Open Scope list_scope.
Local Open Scope N_scope.

Notation byte := N (only parsing).
Definition text := list byte.

Definition bytes (s : string) : text := map N_of_ascii (list_ascii_of_string s).
Arguments bytes s%string.

Fixpoint order (a b : text) :=
  match a, b with
  | [], [] => Eq
  | [], _ => Lt
  | _, [] => Gt
  | x :: a, y :: b => match x ?= y with Eq => order a b | other => other end
  end.

Definition decimal n := bytes (NilZero.string_of_int (Z.to_int n)).

Fixpoint hexadecimal (digits : nat) n :=
  match digits with
  | O => []
  | S digits => hexadecimal digits (n / 16) ++ [nth (N.to_nat (n mod 16)) (bytes "0123456789abcdef") 0]
  end.

(** The character that [s] starts with in UTF-8, and how many bytes follow its first. *)
Definition character (s : text) : option (N * nat) :=
  let within low high n := (low <=? n) && (n <=? high) in
  let of_length more low high first :=
    let rest := firstn more (tl s) in
    let c := fold_left (fun c next => 64 * c + (next - 0x80)) rest first in
    if Nat.eqb (List.length rest) more && forallb (within 0x80 0xbf) rest
       && within low high c && negb (within 0xd800 0xdfff c)
    then Some (c, more) else None in
  let first := hd 0 s in
  if first <? 0x80 then Some (first, O)
  else if first <? 0xc0 then None
  else if first <? 0xe0 then of_length 1%nat 0x80 0x7ff (first - 0xc0)
  else if first <? 0xf0 then of_length 2%nat 0x800 0xffff (first - 0xe0)
  else of_length 3%nat 0x10000 0x10ffff (first - 0xf0).

(** The character [c], whose own bytes are [plain], between quotes. *)
Definition escaped c plain :=
  match c with
  | 7 => bytes "\a" | 8 => bytes "\b" | 9 => bytes "\t" | 10 => bytes "\n" | 11 => bytes "\v"
  | 12 => bytes "\f" | 13 => bytes "\r" | 34 => bytes "\""" | 92 => bytes "\\"
  | _ =>
      if is_printable c then plain
      else if c <? 0x80 then bytes "\x" ++ hexadecimal 2 c
      else if c <=? 0xffff then bytes "\u" ++ hexadecimal 4 c
      else bytes "\U" ++ hexadecimal 8 c
  end.

(** The first [done] bytes of [s] belong to a character that is already written. *)
Fixpoint escape (done : nat) (s : text) :=
  match s, done with
  | [], _ => []
  | _ :: rest, S done => escape done rest
  | first :: rest, O =>
      match character s with
      | Some (c, more) => escaped c (firstn (S more) s) ++ escape more rest
      | None => bytes "\x" ++ hexadecimal 2 first ++ escape O rest
      end
  end.

Definition quote s := bytes """" ++ escape O s ++ bytes """".

Inductive verb := VerbV | VerbGo | VerbD | VerbS | VerbT.

Definition truth (b : bool) := if b then bytes "true" else bytes "false".

(** What [fmt] writes under a verb that is not for the operand's type. *)
Definition complaint letter type plain :=
  bytes "%!" ++ bytes letter ++ bytes "(" ++ bytes type ++ bytes "=" ++ plain ++ bytes ")".

Definition show_int verb n :=
  match verb with
  | VerbS => complaint "s" "int" (decimal n)
  | VerbT => complaint "t" "int" (decimal n)
  | _ => decimal n
  end.

Definition show_string verb s :=
  match verb with
  | VerbGo => quote s
  | VerbD => complaint "d" "string" s
  | VerbT => complaint "t" "string" s
  | _ => s
  end.

Definition show_bool verb b :=
  match verb with
  | VerbD => complaint "d" "bool" (truth b)
  | VerbS => complaint "s" "bool" (truth b)
  | _ => truth b
  end.
