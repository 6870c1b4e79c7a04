(** FG's own typing rules, which the paper cites, and a checker for them. *)

From Coq Require Import List Arith Bool.
From Featherstep Require Import FG FGFacts.
Import ListNotations.

Definition zip_with {A B C} (f : A -> B -> C) :=
  fix zip l m := match l, m with a :: l, b :: m => f a b :: zip l m | _, _ => [] end.

Fixpoint distinct (names : list nat) :=
  match names with [] => true | x :: rest => negb (existsb (Nat.eqb x) rest) && distinct rest end.

Section Typing.
Variable D : decls.

Definition declared t :=
  match t with
  | TStruct s => s <? length (structs D)
  | TIface i => i <? length (interfaces D)
  end.

(** The type of a primitive on operands of type [t]. *)
Definition result_type p t :=
  if is_equality p then if is_scalar D 2 then Some (TStruct 2) else None else
  match t with
  | TStruct s => if is_scalar D s then option_map TStruct (result_kind p s) else None
  | TIface _ => None
  end.

Inductive typed (G : list type) : exp -> type -> Prop :=
| t_var x t : nth_error G x = Some t -> typed G (Var x) t
| t_literal s ts es : declaration D s = Some ts -> typed_below G es ts ->
    typed G (Struct s es) (TStruct s)
| t_field e s ts f t : typed G e (TStruct s) -> declaration D s = Some ts ->
    nth_error ts f = Some t -> typed G (Field e f) t
| t_call e t R es : typed G e t -> has D t R -> typed_below G es (params R) ->
    typed G (Call e (name R) es) (result R)
| t_assert_i e i u : typed G e (TIface i) -> declared (TIface u) = true ->
    typed G (Assert e (TIface u)) (TIface u)
| t_assert_s e i s : typed G e (TIface i) -> declared (TStruct s) = true ->
    subtype D (TStruct s) (TIface i) -> typed G (Assert e (TStruct s)) (TStruct s)
(** Extended. *)
| t_scalar c : is_allowed D c = true -> typed G (Literal c) (TStruct (kind c))
| t_prim p t u es : result_type p t = Some u -> typed_below G es (repeat t (operands p)) ->
    typed G (Node (OPrim p t) es) u
| t_convert e i u : extended D = true -> typed_below G [e] [TIface i] -> declared u = true ->
    (forall s, u = TStruct s -> subtype D u (TIface i)) -> typed G (Node (OConvert i u) [e]) u
| t_let e t rest u : extended D = true -> typed_below G [e] [t] -> typed_below (t :: G) [rest] [u] ->
    typed G (Node (OLet t u [] rest) [e]) u
| t_if e a b u : is_scalar D 2 = true -> typed_below G [e; a; b] [TStruct 2; u; u] ->
    typed G (Node (OIf u [] a b) [e]) u
(** Each expression has a subtype of its wanted type. *)
with typed_below (G : list type) : list exp -> list type -> Prop :=
| t_none : typed_below G [] []
| t_more e t u es us : typed G e t -> subtype D t u -> typed_below G es us ->
    typed_below G (e :: es) (u :: us).

Scheme typed_min := Minimality for typed Sort Prop
  with typed_below_min := Minimality for typed_below Sort Prop.
Combined Scheme typed_mutual from typed_min, typed_below_min.

Definition variables M := TStruct (receiver M) :: params (signature M).

Definition t_func M := typed_below (variables M) [body M] [result (signature M)].

(** FG1. Round n marks the structs that nest less than n deep, and all must get marked. *)
Definition no_struct_contains_itself :=
  let is_marked marks t := match t with TStruct s => nth s marks false | TIface _ => true end in
  let round marks := map (forallb (is_marked marks)) (structs D) in
  forallb (fun mark => mark) (Nat.iter (length (structs D)) round []).

Definition spec_declared R := forallb declared (result R :: params R).

(** FG1, FG3 and FG4, and every type is declared. *)
Definition are_valid :=
  no_struct_contains_itself
  && forallb (forallb declared) (structs D)
  && forallb (fun Rs => distinct (map name Rs) && forallb spec_declared Rs) (interfaces D)
  && forallb (fun M => declared (TStruct (receiver M)) && spec_declared (signature M)) (methods D)
  && forallb
       (fun s => distinct (map (fun M => name (signature M))
                             (filter (fun M => receiver M =? s) (methods D))))
       (seq 0 (length (structs D))).

(** The same, for core FG. *)
Definition well_formed := negb (extended D) && are_valid.

(** The type of a well-typed expression. *)
Fixpoint type_of G e :=
  match e with
  | Var x => nth x G (TStruct 0)
  | Struct s _ => TStruct s
  | Field e f => match type_of G e with TStruct s => nth f (fields D s) (TStruct 0) | t => t end
  | Call e m _ => match spec_of D (type_of G e) m with Some R => result R | None => TStruct 0 end
  | Node (OAssert t | OConvert _ t | OLet _ t _ _ | OIf t _ _ _) _ => t
  | Node (OLiteral c) _ => TStruct (kind c)
  | Node (OPrim p t) _ => match result_type p t with Some u => u | None => t end
  | _ => TStruct 0
  end.

Fixpoint check G e :=
  let below := all2 (fun e u => check G e && subtypeb D (type_of G e) u) in
  match e with
  | Var x => x <? length G
  | Struct s es => match declaration D s with Some ts => below es ts | None => false end
  | Field e f =>
      check G e &&
      match type_of G e with
      | TStruct s => (if declaration D s then true else false) && (f <? length (fields D s))
      | TIface _ => false
      end
  | Call e m es =>
      check G e &&
      match spec_of D (type_of G e) m with Some R => below es (params R) | None => false end
  | Assert e u =>
      check G e && declared u &&
      match type_of G e, u with
      | TStruct _, _ => false
      | t, TStruct _ => subtypeb D u t
      | _, TIface _ => true
      end
  | Literal c => is_allowed D c
  | Node (OPrim p t) es => if result_type p t then below es (repeat t (operands p)) else false
  | Node (OConvert i u) es =>
      extended D && below es [TIface i] && declared u
      && match u with TStruct _ => subtypeb D u (TIface i) | _ => true end
  | Node (OLet t u [] rest) es =>
      extended D && below es [t] && check (t :: G) rest && subtypeb D (type_of (t :: G) rest) u
  | Node (OIf u [] a b) es =>
      is_scalar D 2 && below es [TStruct 2]
      && check G a && subtypeb D (type_of G a) u && check G b && subtypeb D (type_of G b) u
  | _ => false
  end.

Lemma type_of_typed G e t : typed G e t -> type_of G e = t.
Proof.
  induction 1; simpl; auto using nth_error_nth; rewrite ?IHtyped.
  - erewrite declaration_fields; eauto using nth_error_nth.
  - now rewrite H0.
  - now rewrite H.
Qed.

Lemma check_typed e : forall G, check G e = true -> typed G e (type_of G e).
Proof.
  induction e as [x | o es IHo IH] using code_induction; intros G.
  { intros ?%Nat.ltb_lt; now apply t_var, nth_error_nth'. }
  assert (below : forall es, Forall (fun e => forall G, check G e = true -> typed G e (type_of G e)) es ->
    forall ts, all2 (fun e u => check G e && subtypeb D (type_of G e) u) es ts = true ->
    typed_below G es ts).
  { induction 1; intros [|]; simpl; try easy; [constructor|].
    rewrite !andb_true_iff, subtypeb_spec; intros [[] ?]; eauto using t_more. }
  destruct o as [s | f | m | u | c | p t | i u | t u [|] rest | u [|] a b]; try easy.
  - simpl; destruct declaration eqn:?; [eauto using t_literal | easy].
  - destruct IH as [|e ? IH []]; try easy; simpl; intros [He%IH H]%andb_true_iff.
    destruct (type_of G e); [|easy]. destruct declaration eqn:Hs; [apply Nat.ltb_lt in H | easy].
    rewrite (declaration_fields _ _ _ Hs) in *; eapply t_field; eauto; now apply nth_error_nth'.
  - destruct IH as [|e ? IH]; try easy; simpl; intros [He%IH Hm]%andb_true_iff.
    destruct spec_of as [R|] eqn:HR; [|easy].
    pose proof (spec_of_name _ _ _ _ HR) as <-; eauto using t_call.
  - destruct IH as [|e ? IH []]; try easy; simpl; rewrite !andb_true_iff; intros [[He%IH ?] Hu].
    destruct (type_of G e); [easy|]. destruct u; [apply subtypeb_spec in Hu|]; eauto using typed.
  - destruct es; [apply t_scalar | easy].
  - simpl; destruct result_type eqn:?; [eauto using t_prim | easy].
  - simpl; rewrite !andb_true_iff; intros [[[? He%below] ?] Hu]; [|assumption].
    inversion He as [|? ? ? ? ? ? ? none]; inversion none; subst. apply t_convert; auto. intros s ->; now apply subtypeb_spec.
  - simpl; rewrite !andb_true_iff, subtypeb_spec; intros [[[? He%below] ?] ?]; [|assumption].
    inversion He as [|? ? ? ? ? ? ? none]; inversion none; inversion IHo; subst. eauto using t_let, t_more, t_none.
  - simpl; rewrite !andb_true_iff, !subtypeb_spec; intros [[[[[? He%below] ?] ?] ?] ?]; [|assumption].
    inversion He as [|? ? ? ? ? ? ? none]; inversion none; inversion IHo as [|? ? ? other]; inversion other; subst.
    eauto 8 using t_if, t_more, t_none.
Qed.

End Typing.

(** t-prog, for core FG. *)
Definition well_typed P t :=
  let D := declarations P in
  well_formed D = true /\ Forall (t_func D) (methods D) /\ typed D [] (main P) t.

(** The same for the extended language, of which that is the core. *)
Definition typed_program P t :=
  let D := declarations P in
  are_valid D = true /\ Forall (t_func D) (methods D) /\ typed D [] (main P) t.

(** Main's type, if the program has one. *)
Definition main_type P :=
  let D := declarations P in
  let func M :=
    check D (variables M) (body M)
    && subtypeb D (type_of D (variables M) (body M)) (result (signature M)) in
  if are_valid D && forallb func (methods D) && check D [] (main P)
  then Some (type_of D [] (main P)) else None.

Definition type_program P := if extended (declarations P) then None else main_type P.

Lemma main_type_sound P t : main_type P = Some t -> typed_program P t.
Proof.
  unfold main_type; destruct (_ && _) eqn:H; [intros [= <-] | easy].
  apply andb_true_iff in H as [[? H]%andb_true_iff ?]; repeat split; auto using check_typed.
  rewrite forallb_forall in H; apply Forall_forall; intros M [? ?%subtypeb_spec]%H%andb_true_iff.
  eapply t_more; eauto using check_typed, t_none.
Qed.

Lemma well_typed_core P t : well_typed P t <-> extended (declarations P) = false /\ typed_program P t.
Proof. unfold well_typed, typed_program, well_formed; rewrite andb_true_iff, negb_true_iff; tauto. Qed.

Lemma type_program_sound P t : type_program P = Some t -> well_typed P t.
Proof. unfold type_program; rewrite well_typed_core; destruct extended; [easy | auto using main_type_sound]. Qed.
