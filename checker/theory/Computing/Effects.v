(** The part of the checker that reads a program's text: which structs have values, which methods
    always or never return or may print, and whether the target is closed. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import FG Typing.
From Featherstep.Computing Require Import Tables.
From Featherstep.Spec Require TL.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Section Effects.
Variables (D : decls) (X : tables D).

(** A number that equal signatures share, and others seldom do. *)
Definition fingerprint R := fold_right (fun t rest => match t with TStruct n | TIface n => n + rest end)%N 0%N (result R :: params R).

(** The structs that may have a method, in order, and how many they are. *)
Definition offering :=
  let in_order := flat_map (grouped receiver (fun Ms => Ms) (methods D)) (names_of (structs D)) in
  let counted Ms := (N.of_nat (length Ms), map receiver Ms) in
  let all := grouped (fun M => name (signature M)) (grouped (fun M => fingerprint (signature M)) counted) in_order in
  fun R => all (name R) (fingerprint R).

(** The structs that may have all of these methods: those that may have the rarest. *)
Definition suspects :=
  let offering := offering in
  let all := (N.of_nat (length (structs D)), names_of (structs D)) in
  fun Rs => snd (fold_right (fun R fewest => if (fst (offering R) <? fst fewest)%N then offering R else fewest) all Rs).

(** The structs of each type, apart from the [empty] ones. *)
Definition structs_of empty :=
  let is_empty := set_of empty in
  let suspects := suspects in
  let among t := filter (fun s => negb (is_empty s) &&& Table.subtypeb X (TStruct s) t) in
  let of_iface := remembered (fun i => among (TIface i) (suspects (Table.dictionary X i))) (names_of (interfaces D)) in
  fun t => match t with TStruct s => among t [s] | TIface i => of_iface i end.

(** Each has a field whose type has no other structs. Values are finite, so none has a value. *)
Definition are_empty (inhabitants : type -> list N) :=
  forallb (fun s => match Table.declaration X s with Some ts => existsb (fun t => is_nil (inhabitants t)) ts | None => false end).

Definition all_named m (test : method -> bool) :=
  forallb (fun M => if name (signature M) == m then test M else true) (methods D).

(** [this], [this.f], [this.f.g] and so on. A let moves the receiver's variable. *)
Fixpoint is_rooted this e := match e with Var x => x =? this | Field e _ => is_rooted this e | _ => false end.
Definition is_part this e := match e with Field e _ => is_rooted this e | _ => false end.

(** No assertion, division or print. It calls [m] only on a part of the receiver, and otherwise only what is [known]. *)
Fixpoint is_harmless m known this e :=
  match e with
  | Var _ => true
  | Node o es =>
      forallb (is_harmless m known this) es &&
      match o with
      | OAssert _ | OConvert _ _ | OPrim (PDiv | PRem | PPrint _) _ => false
      | OCall n => if n == m then is_part this (hd e es) else member n known
      | OLet _ _ _ rest => is_harmless m known (S this) rest
      | OIf _ _ a b => is_harmless m known this a && is_harmless m known this b
      | _ => true
      end
  end.

Fixpoint always_return names :=
  match names with
  | [] => true
  | m :: known => all_named m (fun M => is_harmless m known 0 (body M)) && always_return known
  end.

Definition listed (ms : list (N * N)) m s := existsb (fun p => (fst p == m) &&& (snd p == s)) ms.

Fixpoint must_call ms G e :=
  match e with
  | Var _ => false
  | Node o es =>
      existsb (must_call ms G) es ||
      match o, type_of D G (hd e es) with
      | OCall m, TStruct s => listed ms m s
      | OCall m, TIface _ => all_named m (fun M => listed ms m (receiver M))
      | OLet t _ _ rest, _ => must_call ms (t :: G) rest
      | OIf _ _ a b, _ => must_call ms G a && must_call ms G b
      | _, _ => false
      end
  end.

(** Each calls one of them, so none can be the first to return. *)
Definition never_return ms :=
  forallb (fun M => if listed ms (name (signature M)) (receiver M)
                    then must_call ms (variables M) (body M) else true) (methods D).

(** No print, and no call of a name that may be [printing]. *)
Fixpoint is_quiet printing e :=
  match e with
  | Var _ => true
  | Node o es =>
      forallb (is_quiet printing) es &&
      match o with
      | OPrim (PPrint _) _ => false
      | OCall m => negb (member m printing)
      | OLet _ _ env rest => forallb (is_quiet printing) env && is_quiet printing rest
      | OIf _ env a b => forallb (is_quiet printing) env && (is_quiet printing a && is_quiet printing b)
      | _ => true
      end
  end.

Definition others_are_quiet printing :=
  forallb (fun M => member (name (signature M)) printing || is_quiet printing (body M)) (methods D).

End Effects.

Fixpoint is_scoped depth E :=
  match E with
  | TL.Var i => i <? depth
  | TL.App F A => is_scoped depth F && is_scoped depth A
  | TL.Branch A B => is_scoped depth A && is_scoped depth B
  | TL.Lam B => is_scoped (S depth) B
  | TL.Case E clauses =>
      is_scoped depth E && forallb (fun '(_, n, B) => is_scoped (n + depth) B) clauses
  | _ => true
  end.
