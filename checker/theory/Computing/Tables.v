(** Spec/ finds a declaration by going through a list. Here are tables that give the same answers in
    logarithmic time. Each comes with the proof that it does, which [untable] uses. *)

From Coq Require Import List Arith Bool Lia BinPos Nnat.
From Featherstep.Spec Require Import FG Typing.
From Featherstep.Facts Require Import Lists.
From Featherstep.Spec Require TL.
Import ListNotations.
Local Open Scope lazy_bool_scope.

(** * A quick way to compute [f] *)

Record quick {A B} (f : A -> B) := Quick { ask :> A -> B; ask_eq : forall a, ask a = f a }.
Record quick2 {A B C} (f : A -> B -> C) := Quick2 { ask2 :> A -> B -> C; ask2_eq : forall a b, ask2 a b = f a b }.
Arguments Quick {A B f}.
Arguments Quick2 {A B C f}.

Ltac untable :=
  repeat match goal with
  | H : context [ask ?f ?q ?a] |- _ => rewrite (ask_eq f q a) in H
  | H : context [ask2 ?f ?q ?a ?b] |- _ => rewrite (ask2_eq f q a b) in H
  | |- context [ask ?f ?q ?a] => rewrite (ask_eq f q a)
  | |- context [ask2 ?f ?q ?a ?b] => rewrite (ask2_eq f q a b)
  end.

(** * Lists, grouped by a name *)

Inductive tree A := Leaf | Fork (here : A) (even odd : tree A).
Arguments Leaf {A}.
Arguments Fork {A}.

Fixpoint found {A} (none : A) p t :=
  match t with
  | Leaf => none
  | Fork here even odd => match p with xH => here | xO p => found none p even | xI p => found none p odd end
  end.

Fixpoint pushed {A} (a : A) p t :=
  let '(here, even, odd) := match t with Leaf => ([], Leaf, Leaf) | Fork here even odd => (here, even, odd) end in
  match p with
  | xH => Fork (a :: here) even odd
  | xO p => Fork here (pushed a p even) odd
  | xI p => Fork here even (pushed a p odd)
  end.

Fixpoint mapped {A B} (f : A -> B) t :=
  match t with Leaf => Leaf | Fork here even odd => Fork (f here) (mapped f even) (mapped f odd) end.

(** [f] of the items with each key. All the work is done before a key is given. *)
Definition grouped {A B} (key : A -> N) (f : list A -> B) l :=
  let t := mapped f (fold_right (fun a => pushed a (N.succ_pos (key a))) Leaf l) in
  let none := f [] in
  fun k => found none (N.succ_pos k) t.

Lemma found_mapped {A B} (f : A -> B) none t : forall p, found (f none) p (mapped f t) = f (found none p t).
Proof. induction t; intros []; simpl; auto. Qed.

Lemma found_leaf {A} (none : A) p : found none p Leaf = none.
Proof. now destruct p. Qed.

Lemma found_pushed {A} (a : A) p : forall q t,
  found [] q (pushed a p t) = if Pos.eqb p q then a :: found [] q t else found [] q t.
Proof. induction p as [p IH|p IH|]; intros [] []; simpl; rewrite ?IH, ?found_leaf; reflexivity. Qed.

Lemma grouped_eq {A B} key (f : list A -> B) l k : grouped key f l k = f (filter (fun a => key a == k) l).
Proof.
  unfold grouped; rewrite found_mapped; f_equal. induction l as [|a l IH]; [apply found_leaf|].
  cbn [fold_right filter]; rewrite found_pushed, IH. destruct (N.eqb_spec (key a) k) as [->|other]; [now rewrite Pos.eqb_refl|].
  destruct (Pos.eqb_spec (N.succ_pos (key a)) (N.succ_pos k)) as [same|]; [|reflexivity].
  apply (f_equal Pos.pred_N) in same; now rewrite !N.pos_pred_succ in same.
Qed.

Arguments grouped : simpl never.

Lemma first_filtered {A} (test : A -> bool) l : hd_error (filter test l) = find test l.
Proof. induction l as [|a l IH]; simpl; [|destruct (test a)]; auto. Qed.

Lemma find_filtered {A} (f g : A -> bool) l : find g (filter f l) = find (fun a => f a && g a) l.
Proof. induction l as [|a l IH]; simpl; [|destruct (f a); simpl; rewrite IH]; auto. Qed.

(** * By place, by membership, and by two names *)

Definition by_place {A} (l : list A) := grouped fst (fun all => option_map snd (hd_error all)) (combine (names_of l) l).

Lemma by_place_eq {A} (l : list A) (k : N) : by_place l k = nth_error l k.
Proof.
  unfold by_place; rewrite grouped_eq, first_filtered.
  enough (from : forall first, option_map snd (find (fun a => fst a == k) (combine (names_from first l) l)) =
    if first <=? k then nth_error l (k - first) else None) by (unfold names_of; rewrite from; simpl; now rewrite Nat.sub_0_r).
  induction l as [|a l IH]; intros first; cbn [names_from combine find fst]; [now destruct (_ <=? _), (k - first)|].
  destruct (N.eqb_spec first k) as [->|]; [now rewrite Nat.leb_refl, Nat.sub_diag|]. rewrite IH.
  destruct (Nat.leb_spec (N.succ first) k), (Nat.leb_spec first k); try reflexivity; try lia.
  now replace (k - first) with (S (k - N.succ first)) by lia.
Qed.

Definition places {A} (l : list A) : quick (fun k : N => nth_error l k) := Quick (by_place l) (by_place_eq l).

Fixpoint member x xs := match xs with [] => false | y :: xs => (x == y) ||| member x xs end.

Lemma member_in x xs : member x xs = true <-> In x xs.
Proof. induction xs as [|y xs IH]; simpl; [easy|]. destruct (N.eqb_spec x y); intuition congruence. Qed.

(** [forallb] itself, but the virtual machine stops at the first that fails. *)
Definition every {A} (test : A -> bool) := fix all l := match l with [] => true | a :: l => test a &&& all l end.

Definition is_nil {A} (l : list A) := match l with [] => true | _ => false end.

Lemma set_eq xs x : grouped (fun x => x) (fun all => negb (is_nil all)) xs x = member x xs.
Proof. rewrite grouped_eq; induction xs as [|y xs IH]; simpl; [|rewrite N.eqb_sym; destruct (x == y)]; auto. Qed.

Definition set_of xs : quick (fun x => member x xs) := Quick _ (set_eq xs).

(** [f], worked out once for each of the [keys]. *)
Definition remembered {B} (f : N -> B) keys :=
  let known := grouped (fun k => k) (fun all => option_map f (hd_error all)) keys in
  fun k => match known k with Some b => b | None => f k end.

Lemma remembered_eq {B} (f : N -> B) keys k : remembered f keys k = f k.
Proof.
  unfold remembered; rewrite grouped_eq, first_filtered. destruct find eqn:H; [|reflexivity].
  now apply find_some in H as [_ ->%N.eqb_eq].
Qed.

Definition by_two {A} (first second : A -> N) := grouped first (grouped second (@hd_error A)).

Lemma by_two_eq {A} (first second : A -> N) l a b : by_two first second l a b = find (fun x => (first x == a) && (second x == b)) l.
Proof. unfold by_two; now rewrite !grouped_eq, first_filtered, find_filtered. Qed.

(** * The two programs *)

Definition definitions (Phi : TL.bindings) : quick2 (TL.definition Phi).
Proof.
  refine (let all := by_two (fun it => snd (fst it)) (fun it => fst (fst it)) Phi in Quick2 (fun m s => option_map snd (all s m)) _).
  abstract (intros m s; unfold all, TL.definition; rewrite by_two_eq; f_equal; clear;
    induction Phi as [|[[]] ? IH]; simpl; [|rewrite IH]; reflexivity).
Defined.

Module Table.
Record tables D := {
  declared : quick (declared D); declaration : quick (declaration D); fields : quick (fields D);
  dictionary : quick (dictionary D); lookup : quick2 (lookup D); spec_of : quick2 (spec_of D); subtypeb : quick2 (subtypeb D) }.
Arguments declared {D}.
Arguments declaration {D}.
Arguments fields {D}.
Arguments dictionary {D}.
Arguments lookup {D}.
Arguments spec_of {D}.
Arguments subtypeb {D}.
End Table.
Notation tables := Table.tables.

Lemma nth_or_empty {A} (l : list (list A)) n : match nth_error l n with Some all => all | None => [] end = nth n l [].
Proof. revert n; induction l; intros []; simpl; auto. Qed.

Lemma is_some_place {A} (l : list A) n : (if nth_error l n then true else false) = (n <? length l).
Proof. revert n; induction l as [|a l IH]; intros []; try reflexivity; apply IH. Qed.

Lemma forallb_same {A} (f g : A -> bool) l : (forall a, f a = g a) -> forallb f l = forallb g l.
Proof. intros same; induction l as [|a l IH]; simpl; [|rewrite same, IH]; reflexivity. Qed.

Section Declarations.
Variables (D : decls) (struct : quick (fun s : N => nth_error (structs D) s)) (iface : quick (fun i : N => nth_error (interfaces D) i)).

Definition declared_table : quick (declared D).
Proof.
  exists (fun t => match t with TStruct s => if struct s then true else false | TIface i => if iface i then true else false end).
  abstract (intros []; untable; apply is_some_place).
Defined.

Definition declaration_table : quick (declaration D).
Proof. exists (fun s => if is_scalar D s then None else struct s); abstract (intros; now untable). Defined.

Definition fields_table : quick (fields D).
Proof. exists (fun s => match struct s with Some ts => ts | None => [] end); abstract (intros; untable; apply nth_or_empty). Defined.

Definition dictionary_table : quick (dictionary D).
Proof. exists (fun i => match iface i with Some Rs => Rs | None => [] end); abstract (intros; untable; apply nth_or_empty). Defined.

Definition lookup_table : quick2 (lookup D).
Proof.
  refine (let all := by_two receiver (fun M => name (signature M)) (methods D) in Quick2 (fun m s => all s m) _).
  abstract (intros; apply by_two_eq).
Defined.

Variables (dictionaries : quick (dictionary D)) (lookups : quick2 (lookup D)).

Definition spec_table : quick2 (spec_of D).
Proof.
  refine (let listed := remembered (fun i => grouped name (@hd_error spec) (dictionaries i)) (names_of (interfaces D)) in
    Quick2 (fun t m => match t with TStruct s => option_map signature (lookups m s) | TIface i => listed i m end) _).
  abstract (intros [] m; unfold listed; rewrite ?remembered_eq, ?grouped_eq, ?first_filtered; now untable).
Defined.

Definition subtype_table (specs : quick2 (spec_of D)) : quick2 (subtypeb D).
Proof.
  exists (fun t u =>
    if type_eq_dec t u then true else
    match u with
    | TIface i => forallb (fun R => if spec_eq_dec (specs t (name R)) (Some R) then true else false) (dictionaries i) && negb (is_hidden D t)
    | TStruct _ => false
    end).
  abstract (intros t []; unfold subtypeb; destruct type_eq_dec; try reflexivity; untable; f_equal; apply forallb_same; intros; now untable).
Defined.

End Declarations.

Definition tables_of D : tables D :=
  let struct := places (structs D) in
  let iface := places (interfaces D) in
  let dictionaries := dictionary_table D iface in
  let lookups := lookup_table D in
  let specs := spec_table D dictionaries lookups in
  Table.Build_tables D (declared_table D struct iface) (declaration_table D struct) (fields_table D struct)
    dictionaries lookups specs (subtype_table D dictionaries specs).

Arguments tables_of : simpl never.
Arguments definitions : simpl never.
Arguments places : simpl never.
Arguments set_of : simpl never.

(** [succeeds], for a computation that asks tables. *)
Ltac succeeds := Lists.succeeds; untable.
