(** Well-typed FGG values and closed types, and the FG values that are their codes. *)

From Coq Require Import List Arith Bool NArith Lia.
From Featherstep.Spec Require Import Options FGG FGGTyping Dictionaries GenericRelation.
From Featherstep.Spec Require FG TL.
From Featherstep.Facts Require Import Lists.
From Featherstep.Facts Require FGFacts.
From Featherstep.Computing Require Import Tables.
From Featherstep.Checker Require Symbolic.
From Featherstep.Soundness Require Invariant Safety.
From Featherstep.Generics Require Import FGGFacts.
From Featherstep.Generics Require Implements.
From Featherstep.GenericChecker Require Import Erasure.
Import ListNotations.

Section Typed.
Variable D : decls.

Definition below t u := is_below D [] t u = true.

Inductive well : exp -> Prop :=
| well_struct s ts ws : is_struct D s = true -> formed D (TNamed s ts) -> Forall well ws ->
    Forall2 (fun w => below (own w)) ws (map (inst ts) (fields D s)) -> well (Node (OStruct s ts) ws)
| well_literal c : is_allowed D c = true -> well (Literal c).

Definition typed w t := well w /\ below (own w) t.

Lemma below_cases t u : below t u <-> t = u \/ ground D t /\ is_bound D u = true /\ subtype D [] t u = true.
Proof.
  unfold below, is_below, ground; rewrite orb_true_iff, andb_true_iff, same_type_eq; split; [|tauto].
  intros [|[? H]]; auto. destruct (is_bound D u) eqn:Hu; auto. rewrite subtype_other, same_type_eq in H; auto.
Qed.

Lemma below_refl t : below t t.
Proof. apply below_cases; auto. Qed.

Lemma below_subtype t u : below t u -> subtype D [] t u = true.
Proof. intros [->|]%below_cases; [apply subtype_refl | tauto]. Qed.

Lemma subtype_below t u : ground D t -> subtype D [] t u = true -> below t u.
Proof. intros; apply orb_true_intro; right; now apply andb_true_intro. Qed.

Lemma below_trans t u r : below t u -> below u r -> below t r.
Proof. rewrite !below_cases; intros [->|(? & ? & ?)] [<-|(? & ? & ?)]; eauto 6 using subtype_trans. Qed.

Lemma below_bare t u : below t u -> is_bound D u = false -> t = u.
Proof. intros [|(_ & ? & _)]%below_cases; congruence. Qed.

Lemma well_own w : well w -> own w = TNamed (head (own w)) (arguments (own w)) /\ is_interface D (head (own w)) = false /\ formed D (own w).
Proof. intros [s ts ws ?%struct_no_interface|c (? & _ & _ & ?)%allowed_formed]; auto. Qed.

Lemma well_value w : well w -> value D w.
Proof.
  induction w as [|o ws IH _] using exp_induction; inversion 1; subst; [|reflexivity].
  unfold value; rewrite next_values; [reflexivity|]. rewrite Forall_forall in *; auto.
Qed.

Lemma well_fields s ts ws : well (Node (OStruct s ts) ws) -> Forall2 typed ws (map (inst ts) (fields D s)).
Proof. inversion 1 as [? ? ? _ _ all pairs|]; subst; clear H; induction pairs; invert all; repeat constructor; auto. Qed.

Lemma fields_well s ts ws : is_struct D s = true -> formed D (TNamed s ts) -> Forall2 typed ws (map (inst ts) (fields D s)) -> well (Node (OStruct s ts) ws).
Proof. intros ? ? H; constructor; auto; induction H as [|? ? ? ? []]; auto. Qed.

(** The fields of a value, of which a scalar has none. *)
Definition parts_in w := match w with Node _ ws => ws | _ => [] end.

Lemma well_parts w : well w -> Forall2 typed (parts_in w) (map (inst (arguments (own w))) (fields D (head (own w)))).
Proof.
  intros H; pose proof H as whole; destruct H as [|c [Hc _]%andb_prop]; [now apply well_fields|].
  unfold is_scalar, fields in *; simpl; destruct declared; now try constructor.
Qed.

Lemma typed_scalar w s ts : is_scalar D s = true -> well w -> own w = TNamed s ts -> exists c, w = Literal c /\ kind c = s /\ is_allowed D c = true.
Proof. intros Hs [] [= <- <-]; [unfold is_scalar, is_struct in *; now destruct declared | eauto]. Qed.

End Typed.

(** What the checker has found in the text of the source, as far as values go. *)
Record sound_erasure T := {
  well_formed_source : well_formed (source T) = true;
  erased_sound : Invariant.sound_theory (erased T);
  erased_source : Symbolic.source (erased T) = erased_decls (source T);
  descriptors_follow : N.to_nat (first_descriptor T) = length (types (source T));
  scalars_first : forall s, is_scalar (source T) s = (s <? 3)%N;
  inhabitants_complete : forall w h ts, typed (source T) w (TNamed h ts) -> In (head (own w)) (inhabitants T h);
  any_struct_complete : forall w, well (source T) w -> ground (source T) (own w) -> In (head (own w)) (any_struct T) }.

Section Codes.
Variable T : setting.
Notation D := (source T).
Notation E := (Symbolic.source (erased T)).
Notation n := (first_descriptor T).
Notation has_code := (fun c => Invariant.has_type E c anything).

Fixpoint type_code t :=
  match t with
  | TVar p => FG.Var (2 * p)
  | TOwn p => FG.Var (2 * p + 1)
  | TNamed h ts => FG.Node (FG.OStruct (n + h)) (map type_code ts)
  end.

Fixpoint code w :=
  match w with
  | Node (OStruct s ts) ws => FG.Node (FG.OStruct s) (map code ws ++ map type_code ts)
  | Node (OLiteral c) _ => FG.Node (FG.OLiteral c) []
  | _ => FG.Var 0
  end.

Lemma maps_equal {A B} (f : A -> B) (P : A -> Prop) l : Forall (fun a => forall b, P b -> f a = f b -> a = b) l ->
  forall m, Forall P m -> map f l = map f m -> l = m.
Proof. induction 1; intros ? [] [=]; f_equal; auto. Qed.

Lemma type_code_injective t : forall u, type_code t = type_code u -> t = u.
Proof.
  induction t as [| |h ts IH] using type_induction; intros [| |g us] [=]; try (f_equal; lia); try lia. f_equal; [lia|].
  apply (maps_equal type_code (fun _ => True)); [revert IH; apply Forall_impl; auto | now apply Forall_forall | assumption].
Qed.

Lemma code_injective w : well D w -> forall u, well D u -> code w = code u -> w = u.
Proof.
  induction w as [|o ws IH _] using exp_induction; inversion 1 as [s ts ? _ _ all size|]; subst; intros u [g us xs _ _ ? size'|] [=]; [subst g | congruence].
  apply pairs_length in size, size'; rewrite length_map in *.
  match goal with same : _ ++ _ = _ |- _ => apply Implements.apps_equal in same as []; [|rewrite !length_map; congruence] end.
  f_equal; [f_equal; apply (maps_equal type_code (fun _ => True)) | apply (maps_equal code (well D))]; rewrite ?Forall_forall in *; auto using type_code_injective.
Qed.

Lemma own_code w : well D w -> FG.own (code w) = head (own w).
Proof. now intros []. Qed.

Lemma literal_code w c : well D w -> code w = FG.Node (FG.OLiteral c) [] -> w = Literal c.
Proof. now intros [] [= <-]. Qed.

Hypothesis checked : sound_erasure T.

Lemma three_types : 3 <= length (types D).
Proof.
  pose proof (scalars_first _ checked 2) as H; unfold is_scalar, declared in H.
  destruct (le_lt_dec (length (types D)) 2); [now rewrite nth_overflow in H | assumption].
Qed.

Lemma nth_names {A B} (l : list A) (f : N -> B) (s : N) : s < length l -> nth_error (map f (names_of l)) s = Some (f s).
Proof.
  enough (from : forall i first, i < length l -> nth_error (map f (names_from first l)) i = Some (f (first + N.of_nat i)%N)).
  { intros; unfold names_of; rewrite from by assumption; do 2 f_equal; lia. }
  induction l as [|a l IH]; intros [|i] first ?; simpl in *; rewrite ?IH; try lia; do 2 f_equal; lia.
Qed.

Lemma length_names {A} (l : list A) : length (names_of l) = length l.
Proof. unfold names_of; generalize 0%N; induction l; simpl; auto. Qed.

Lemma erased_head (s : N) : s < length (types D) -> nth_error (FG.structs E) s = Some (repeat anything (length (fields D s) + arity D s)).
Proof. intros; rewrite (erased_source _ checked); simpl; rewrite nth_error_app1, nth_names; now rewrite ?length_map, ?length_names. Qed.

Lemma erased_descriptor (h : N) : h < length (types D) -> nth_error (FG.structs E) (n + h)%N = Some (repeat anything (arity D h)).
Proof.
  intros; pose proof (descriptors_follow _ checked); rewrite (erased_source _ checked); cbn [erased_decls FG.structs].
  rewrite nth_error_app2; rewrite length_map, length_names; [|lia]. replace (_ - _) with (N.to_nat h) by lia. now apply (nth_names _ (fun h => repeat anything (arity D h))).
Qed.

Lemma erased_scalar s : FG.is_scalar E s = is_scalar D s.
Proof.
  unfold FG.is_scalar; rewrite (erased_head 2 three_types : nth_error _ 2 = _), (scalars_first _ checked), (erased_source _ checked).
  apply andb_true_r.
Qed.

Lemma erased_allowed c : FG.is_allowed E c = is_allowed D c.
Proof. unfold FG.is_allowed; now rewrite erased_scalar. Qed.

Lemma descriptor_undeclared h : declared D (n + h)%N = Struct [] [].
Proof. pose proof (descriptors_follow _ checked); apply nth_overflow; lia. Qed.

Lemma descriptor_fields h : fields D (n + h)%N = [] /\ is_scalar D (n + h)%N = false.
Proof. unfold fields, is_scalar; now rewrite descriptor_undeclared. Qed.

Lemma is_anything s : FG.subtype E (FG.TStruct s) anything.
Proof. rewrite (erased_source _ checked); now repeat constructor. Qed.

Lemma any_code c t : Invariant.has_type E c t -> has_code c.
Proof. intros []%Safety.type_own; eauto using Safety.type_weaken, is_anything. Qed.

Lemma struct_code (s : N) cs : nth_error (FG.structs E) s = Some (repeat anything (length cs)) -> is_scalar D s = false -> Forall has_code cs ->
  Invariant.has_type E (FG.Node (FG.OStruct s) cs) (FG.TStruct s).
Proof.
  intros H Hs all; econstructor; [unfold FG.declaration; rewrite erased_scalar, Hs; exact H | clear H; induction all; now constructor | constructor].
Qed.

Lemma type_code_typed h ts : formed D (TNamed h ts) -> Invariant.has_type E (type_code (TNamed h ts)) (FG.TStruct (n + h)).
Proof.
  assert (whole : forall (h : N) ts, h < length (types D) -> length ts = arity D h -> Forall (fun t => has_code (type_code t)) ts ->
    Invariant.has_type E (type_code (TNamed h ts)) (FG.TStruct (n + h))).
  { intros g us ? size ?; apply struct_code; [rewrite length_map, size; now apply erased_descriptor | apply descriptor_fields | now apply Forall_map]. }
  intros (? & ? & all)%formed_named; apply whole; auto. revert all; apply Forall_impl, scoped_induction; [lia..|]; eauto using any_code, own_declared.
Qed.

Lemma ground_code t : ground D t -> has_code (type_code t).
Proof. destruct t; try easy. intros ?%scoped_formed%type_code_typed; eauto using any_code. Qed.

Lemma code_typed w : well D w -> Invariant.has_type E (code w) (FG.TStruct (head (own w))).
Proof.
  induction w as [|o ws IH _] using exp_induction; inversion 1 as [s ts ? Hs (? & count & Hts)%formed_named all size%pairs_length|]; subst.
  - rewrite length_map in size; apply struct_code.
    + rewrite length_app, !length_map, size, count; now apply erased_head.
    + unfold is_struct, is_scalar in *; simpl; now destruct declared.
    + rewrite Forall_app, !Forall_map, !Forall_forall in *; split; [eauto using any_code | intros; now apply ground_code, Hts].
  - constructor; [now rewrite erased_allowed | constructor].
Qed.

Lemma same_codes v w : well D v -> well D w -> FG.same_value (code v) (code w) = same_value v w.
Proof.
  intros Hv Hw; apply eq_true_iff_eq; rewrite FGFacts.same_value_eq, (same_value_eq D); eauto using well_value, Safety.typed_is_value, code_typed.
  split; [now apply code_injective | congruence].
Qed.

(** So FG's primitives on codes are FGG's. *)
Lemma primitive_codes p ws : Forall (well D) ws -> FG.primitive p (map code ws) = primitive p ws.
Proof.
  assert (literals : forall w, well D w -> FG.literal_in (code w) = literal_in w) by now intros ? [].
  unfold FG.primitive, primitive, operate; intros [|v ? Hv [|w ? Hw []]]; cbn [map]; rewrite ?literals, ?same_codes by assumption; now destruct p.
Qed.

End Codes.
