(** A type checker for FG that is proved to follow the rules. *)

From Coq Require Import List Arith Bool.
From Featherstep.Spec Require Import Options FG Typing.
From Featherstep.Facts Require Import Lists FGFacts TypingFacts.
From Featherstep.Computing Require Import Tables.
Import ListNotations.
Local Open Scope lazy_bool_scope.

Section TypeChecker.
Variables (D : decls) (X : tables D).

(** * Expressions *)

Definition is_below found u := match found with Some t => Table.subtypeb X t u | None => false end.

(** Whether [u] may be asserted of a value at the interface [i]. *)
Definition may_assert i u := Table.declared X u &&& match u with TStruct _ => Table.subtypeb X u (TIface i) | TIface _ => true end.

Fixpoint infer G e : option type :=
  let below := all2 (fun e => is_below (infer G e)) in
  match e with
  | Var x => nth_error G x
  | Struct s es => ts <- Table.declaration X s ;; need below es ts ;; Some (TStruct s)
  | Field e f => match infer G e with Some (TStruct s) => ts <- Table.declaration X s ;; nth_error ts f | _ => None end
  | Call e m es => t <- infer G e ;; R <- Table.spec_of X t m ;; need below es (params R) ;; Some (result R)
  | Assert e u => match infer G e with Some (TIface i) => need may_assert i u ;; Some u | _ => None end
  | Literal c => need is_allowed D c ;; Some (TStruct (kind c))
  | Node (OPrim p t) es => need below es (repeat t (operands p)) ;; result_type D p t
  | Node (OConvert i u) [e] => need extended D ;; need is_below (infer G e) (TIface i) ;; need may_assert i u ;; Some u
  | Node (OLet t u [] rest) [e] => need extended D ;; need is_below (infer G e) t ;; need is_below (infer (t :: G) rest) u ;; Some u
  | Node (OIf u [] a b) [e] =>
      need is_scalar D 2 ;; need is_below (infer G e) (TStruct 2) ;; need is_below (infer G a) u ;; need is_below (infer G b) u ;; Some u
  | _ => None
  end.

Definition is_inferred e := forall G t, infer G e = Some t -> typed D G e t.

Lemma below_typed G e u es us : is_inferred e -> is_below (infer G e) u = true -> typed_below D G es us -> typed_below D G (e :: es) (u :: us).
Proof. unfold is_below; intros inferred H; succeeds. apply subtypeb_spec in H; eauto using t_more. Qed.

Lemma all_typed G es : Forall is_inferred es -> forall ts, all2 (fun e => is_below (infer G e)) es ts = true -> typed_below D G es ts.
Proof. induction 1; intros [|] all; simpl in all; succeeds; auto using t_none, below_typed. Qed.

Lemma may_assert_sound i u : may_assert i u = true -> declared D u = true /\ forall s, u = TStruct s -> subtype D u (TIface i).
Proof. unfold may_assert; untable; destruct declared; [|easy]. intros H; split; [reflexivity|]. intros s ->; now apply subtypeb_spec. Qed.

Lemma infer_typed e : is_inferred e.
Proof.
  induction e as [x | o es IHo IH] using code_induction; intros G found H; [now apply t_var|].
  destruct o as [s | f | m | u | c | p t | i u | t u env rest | u env a b]; cbn [infer] in H; succeeds.
  - eauto using t_literal, all_typed.
  - invert IH; eauto using t_field.
  - invert IH; pose proof (spec_of_name _ _ _ _ Heqo0) as <-; eauto using t_call, all_typed.
  - invert IH; apply may_assert_sound in Heqb as []; destruct found; eauto using t_assert_i, t_assert_s.
  - now apply t_scalar.
  - eauto using t_prim, all_typed.
  - invert IH; apply may_assert_sound in Heqb1 as []; auto using t_convert, below_typed, t_none.
  - invert IH; invert IHo; auto using t_let, below_typed, t_none.
  - invert IH; inversion IHo as [|? ? ? other]; invert other; auto 7 using t_if, below_typed, t_none.
Qed.

(** * Declarations *)

Definition marking marks :=
  let marked := by_place marks in
  map (forallb (fun t => match t with TStruct s => match marked s with Some mark => mark | None => false end | TIface _ => true end)) (structs D).

(** At most [n] rounds, which stop once they change nothing. *)
Fixpoint marks_after n marks :=
  match n with
  | 0 => marks
  | S n => let next := marking marks in if all2 Bool.eqb next marks then marks else marks_after n next
  end.

Lemma marks_after_eq round : (forall marks, marking marks = round marks) -> forall n marks, marks_after n marks = Nat.iter n round marks.
Proof.
  intros same; induction n as [|n IH]; intros marks; [reflexivity|]. cbn [marks_after]; rewrite same, IH; clear IH.
  destruct all2 eqn:fixed.
  - apply all2_equal in fixed; [|apply Forall_forall; auto using eqb_prop].
    induction (S n) as [|m IH]; simpl; congruence.
  - induction n as [|n IH]; simpl in *; congruence.
Qed.

Definition are_distinct names := let count := grouped (fun x => x) (@length N) names in forallb (fun x => count x <=? 1) names.

Lemma are_distinct_sound names : are_distinct names = true -> distinct names = true.
Proof.
  unfold are_distinct; rewrite forallb_forall; intros H.
  assert (once : forall x, In x names -> length (filter (fun y => y == x) names) <= 1)
    by (intros x Hx%H; rewrite grouped_eq in Hx; now apply Nat.leb_le).
  clear H; induction names as [|x names IH]; [reflexivity|]. simpl; rewrite IH.
  - specialize (once x (or_introl eq_refl)); simpl in once; rewrite N.eqb_refl in once. destruct existsb eqn:again; [|reflexivity].
    apply existsb_exists in again as (y & Hy & <-%N.eqb_eq).
    assert (Hx : In x (filter (fun y => y == x) names)) by (apply filter_In; auto using N.eqb_refl).
    destruct (filter _ names); [easy | now apply le_S_n in once].
  - intros y Hy; specialize (once y (or_intror Hy)); simpl in once; destruct (x == y); simpl in once; auto using Nat.lt_le_incl.
Qed.

Definition is_valid :=
  let declared := Table.declared X in
  let spec_declared R := forallb declared (result R :: params R) in
  forallb (fun mark => mark) (marks_after (length (structs D)) [])
  && forallb (forallb declared) (structs D)
  && forallb (fun Rs => are_distinct (map name Rs) && forallb spec_declared Rs) (interfaces D)
  && forallb (fun M => declared (TStruct (receiver M)) && spec_declared (signature M)) (methods D)
  && forallb (grouped receiver (fun Ms => are_distinct (map (fun M => name (signature M)) Ms)) (methods D)) (names_of (structs D)).

Lemma forallb_weaken {A} (f g : A -> bool) l : forallb f l = true -> (forall a, f a = true -> g a = true) -> forallb g l = true.
Proof. rewrite !forallb_forall; auto. Qed.

Lemma is_valid_sound : is_valid = true -> are_valid D = true.
Proof.
  assert (all_declared : forall ts, forallb (Table.declared X) ts = true -> forallb (declared D) ts = true).
  { intros ts H; apply (forallb_weaken _ _ _ H); intros; now untable. }
  unfold is_valid, are_valid; rewrite !andb_true_iff; intros [[[[marks fields] specs] headers] names]; repeat split.
  - unfold no_struct_contains_itself; rewrite <- marks_after_eq; [assumption|]. intros known; apply map_ext; intros ts; apply forallb_same.
    intros [s|]; [rewrite by_place_eq | reflexivity]. generalize (N.to_nat s); induction known; intros []; simpl; auto.
  - apply (forallb_weaken _ _ _ fields), all_declared.
  - apply (forallb_weaken _ _ _ specs); intros Rs [->%are_distinct_sound H]%andb_prop.
    apply (forallb_weaken _ _ _ H); intros R; apply all_declared.
  - apply (forallb_weaken _ _ _ headers); intros M [H ?%all_declared]%andb_prop; untable; now rewrite H.
  - apply (forallb_weaken _ _ _ names); intros s; rewrite grouped_eq; apply are_distinct_sound.
Qed.

Definition type_with e :=
  need is_valid ;;
  need forallb (fun M => is_below (infer (variables M) (body M)) (result (signature M))) (methods D) ;;
  infer [] e.

End TypeChecker.

Lemma type_with_sound P X t : type_with (declarations P) X (main P) = Some t -> typed_program P t.
Proof.
  unfold type_with; intros H; succeeds. split; [now apply (is_valid_sound _ X)|]. split; [|now apply (infer_typed _ X)].
  apply Forall_forall; intros M HM; rewrite forallb_forall in Heqb0. apply (below_typed _ X); auto using infer_typed, t_none.
Qed.

(** Main's type, if the program has one. *)
Definition main_type P := type_with _ (tables_of (declarations P)) (main P).
Definition type_program P := if extended (declarations P) then None else main_type P.

Lemma main_type_sound P t : main_type P = Some t -> typed_program P t.
Proof. apply type_with_sound. Qed.

Lemma type_program_sound P t : type_program P = Some t -> well_typed P t.
Proof. unfold type_program; rewrite well_typed_core; destruct extended; [easy | auto using main_type_sound]. Qed.
