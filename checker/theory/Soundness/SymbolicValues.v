(** The functions of Symbolic.v on values do what Invariant.v says. *)

From Coq Require Import List Arith Bool Lia Classical_Prop.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired Layouts LayoutRelation.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts FGFacts TypingFacts TLFacts PatternFacts LayoutFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import Closure Calls.
From Featherstep.Checker Require Import Certificate Symbolic Rules.
From Featherstep.Soundness Require Import Invariant Safety Observations.
Import ListNotations.

Lemma term_induction (P : term -> Prop) :
  (forall x t, P (Unknown x t)) -> (forall v s f, P v -> P (Part v s f)) ->
  (forall s vs, Forall P vs -> P (Built s vs)) -> (forall c, P (Scalar c)) ->
  (forall p vs s, Forall P vs -> P (Computed p vs s)) -> forall v, P v.
Proof.
  intros H1 H2 H3 H4 H5; fix IH 1; intros [| |s vs| |p vs]; [apply H1 | apply H2, IH | apply H3 | apply H4 | apply H5].
  all: induction vs; constructor; [apply IH | assumption].
Qed.

Lemma symbol_induction (P : symbol -> Prop) :
  (forall V, match V with
             | Data _ Vs | Closure Vs _ | Tagged _ Vs => Forall P Vs
             | Held f given _ => P f /\ Forall P given
             | Noted _ V => P V
             | _ => True
             end -> P V) -> forall V, P V.
Proof.
  intros H; fix IH 1; intros V; apply H; destruct V as [? Vs | Vs | | | | ? Vs | | | ? Vs | | | | | | |]; try exact I; [| | |split|]; try apply IH.
  all: induction Vs; constructor; [apply IH | assumption].
Qed.

Lemma shape_induction (P : shape -> Prop) :
  (forall p, match p with SData _ ps | SClosure ps _ => Forall P ps | _ => True end -> P p) -> forall p, P p.
Proof.
  intros H; fix IH 1; intros p; apply H; destruct p as [| | | ? ps | ps | | | | | | |]; try exact I.
  all: induction ps; constructor; [apply IH | assumption].
Qed.

Lemma same_type_eq t u : same_type t u = true -> t = u.
Proof. unfold same_type; now destruct type_eq_dec. Qed.

Lemma same_con_eq c d : same_con c d = true -> c = d.
Proof. unfold same_con; now destruct con_eq_dec. Qed.

Lemma same_prim_eq p q : same_prim p q = true -> p = q.
Proof. unfold same_prim; now destruct prim_eq_dec. Qed.

Lemma literals_eq c d : same_literal c d = true -> c = d.
Proof. apply same_literal_eq. Qed.

Lemma same_term_eq a : forall b, same_term a b = true -> a = b.
Proof.
  induction a using term_induction; intros [] Hb; simpl in Hb; succeeds; f_equal; eauto using same_type_eq, all2_equal, same_prim_eq, literals_eq.
Qed.

Lemma same_exp_eq A : forall B, same_exp A B = true -> A = B.
Proof.
  induction A as [| | | | |? ? ? IH| | |] using exp_induction; intros [] H; simpl in H; succeeds; f_equal; auto using same_con_eq, same_prim_eq, literals_eq.
  revert H; apply all2_equal; eapply Forall_impl; [|exact IH].
  intros [[c n] X] same [[d m] Y] ?; succeeds; repeat f_equal; auto using same_con_eq.
Qed.

Lemma extends_refl W : extends W W.
Proof. easy. Qed.

Lemma extends_trans W W' W'' : extends W W' -> extends W' W'' -> extends W W''.
Proof. unfold extends; auto. Qed.

Lemma extends_app W more : extends W (W ++ more).
Proof. intros x p H; rewrite nth_error_app1; auto. apply nth_error_Some; congruence. Qed.

Lemma newest (W : world) p : nth_error (W ++ [p]) (length W) = Some p.
Proof. now rewrite nth_error_app2, Nat.sub_diag. Qed.

Section Values.
Variables (T : theory) (h : half).
Hypothesis checked : sound_theory T.
Notation D := (source T).
Notation values k := (values (forms T) D (entry_at (forms T) D (target T) h k)).
Notation all_related k := (all_related (forms T) D (entry_at (forms T) D (target T) h k)).
Notation has_type := (has_type D).
Notation means := (means T).
Notation denotes := (denotes T h).
Notation entry := (entry T h).
Notation callable := (callable T h).
Notation captured := (captured (forms T)).
Notation shaped := (shaped T h).
Notation true_facts := (true_facts T).

(** * FG values *)

Lemma means_later W W' v : extends W W' -> forall w, means W v w -> means W' v w.
Proof. intros ?; induction v using term_induction; inversion 1; subst; econstructor; eauto using pairs_each. Qed.

Lemma all_mean_later W W' vs ws : extends W W' -> Forall2 (means W) vs ws -> Forall2 (means W') vs ws.
Proof. eauto using pairs_impl, means_later. Qed.

Lemma means_unique W v : forall w u, means W v w -> means W v u -> w = u.
Proof.
  assert (all : forall vs, Forall (fun v => forall w u, means W v w -> means W v u -> w = u) vs ->
    forall ws us, Forall2 (means W) vs ws -> Forall2 (means W) vs us -> ws = us).
  { induction 1; intros ws us Hws Hus; invert Hws; invert Hus; f_equal; auto. }
  induction v as [| ? ? ? IH | s vs IH | | p vs s IH] using term_induction; intros w u Hw Hu; invert Hw; invert Hu; try congruence.
  - assert (Struct s ws = Struct s ws0) by auto; congruence.
  - f_equal; eauto.
  - assert (ws = ws0) by eauto; congruence.
Qed.

Lemma means_typed W v : forall w, means W v w -> has_type w (declared_type T v).
Proof.
  induction v as [|v s f IH| | |] using term_induction; inversion 1 as [|? ? ? ws ? Hv Hf| | |]; subst;
    auto using scalar_has_type, sub_refl.
  apply IH, typed_fields in Hv as [_ Hws].
  destruct (pairs_left _ _ _ _ _ Hws Hf) as (t & Ht & ?); simpl; untable; now rewrite (nth_error_nth _ _ _ Ht).
Qed.

Lemma means_allowed W v c : means W v (Literal c) -> is_allowed D c = true.
Proof. intros H%means_typed; now inversion H. Qed.

Lemma means_value W v w : means W v w -> FG.value w.
Proof. eauto using typed_is_value, means_typed. Qed.

Lemma all_mean_values W vs ws : Forall2 (means W) vs ws -> Forall FG.value ws.
Proof. induction 1; eauto using means_value. Qed.

Lemma facts_later W W' F : extends W W' -> true_facts W F -> true_facts W' F.
Proof. intros ?; apply Forall_impl; intros []; simpl; [intros (w & ? & ?)|..]; eauto using means_later, extends_trans. Qed.

Lemma facts_more W F v w ss : true_facts W F -> means W v w -> In (own w) ss -> true_facts W (Among v ss :: F).
Proof. constructor; simpl; eauto. Qed.

Lemma not_operand W u s w : means W (Computed PNot [u] s) w ->
  exists b, means W u (Literal (LBool b)) /\ w = Literal (LBool (negb b)).
Proof.
  inversion 1 as [| | | |? ? ? c Hws Hc]; inversion Hws as [|? x ? ? ? none]; invert none; subst.
  destruct x as [|[| | | |[| |b]| | | |] []]; try discriminate Hc. injection Hc as <-; eauto.
Qed.

Lemma positive_sound W v w : means W v w -> exists x, means W (fst (positive v)) x /\
  if snd (positive v) then x = w else exists b, x = Literal (LBool b) /\ w = Literal (LBool (negb b)).
Proof.
  intros H; destruct v as [| | | |[] [|u []] s]; try now exists w. apply not_operand in H as (b & ? & ->); simpl; eauto.
Qed.

Section Facts.
Variables (W : world) (F : facts).
Hypothesis facts : true_facts W F.

Lemma types_sound v w : means W v w -> In (own w) (types T F v).
Proof.
  intros Hw; unfold types; destruct first_some eqn:found; [|eauto using inhabitants_complete, means_typed].
  apply first_some_in in found as (fact & Hin & found); succeeds; apply same_term_eq in Heqb as <-.
  destruct (proj1 (Forall_forall _ _) facts _ Hin) as (u & Hu & ?). now rewrite (means_unique _ _ _ _ Hw Hu).
Qed.

Lemma each_type test v w : means W v w -> forallb test (types T F v) = true -> test (own w) = true.
Proof. rewrite forallb_forall; auto using types_sound. Qed.

Lemma struct_of_own v w s : means W v w -> struct_of T F v = Some s -> own w = s.
Proof. intros Hw%types_sound H; unfold struct_of in H; succeeds. now destruct Hw. Qed.

Lemma is_struct_own v w s : means W v w -> is_struct T F v s = true -> own w = s.
Proof. unfold is_struct; intros; succeeds; eauto using struct_of_own. Qed.

Lemma means_struct v w s : means W v w -> struct_of T F v = Some s -> is_scalar D s = false -> exists ws, w = Struct s ws.
Proof.
  intros Hw <-%(struct_of_own _ _ _ Hw); destruct (means_typed _ _ _ Hw) as [|? ? [? _]%andb_prop]; simpl; [eauto | congruence].
Qed.

Lemma means_field v w s ts f t : means W v w -> struct_of T F v = Some s -> declaration D s = Some ts ->
  nth_error ts f = Some t -> exists ws u, w = Struct s ws /\ nth_error ws f = Some u.
Proof.
  intros Hw <-%(struct_of_own _ _ _ Hw) Hs Hf; apply means_typed, type_own in Hw as [(ws & ? & Hws)%(type_struct _ _ _ _ Hs) _].
  destruct (pairs_right _ _ _ _ _ Hws Hf) as (u & ? & _); eauto.
Qed.

Lemma means_scalar_kind v w s : means W v w -> scalar_kind T F v = Some s -> exists c, w = Literal c /\ kind c = s.
Proof.
  unfold scalar_kind; intros Hw H; succeeds. apply (struct_of_own _ _ _ Hw) in Heqo as <-.
  destruct (type_scalar _ _ _ (means_typed _ _ _ Hw)) as (c & -> & _); eauto.
Qed.

Lemma literal_sound v w c : means W v w -> literal_of F v = Some c -> w = Literal c.
Proof.
  intros Hw H; destruct (positive_sound _ _ _ Hw) as (x & Hx & sign).
  destruct v; [| | |now invert Hw; injection H as -> |]; unfold literal_of in H; destruct (positive _) as [u is_plain].
  all: destruct first_some as [b|] eqn:found; [injection H as <- | easy].
  all: apply first_some_in in found as (fact & Hin%(proj1 (Forall_forall _ _) facts) & found); destruct fact as [|y|]; try easy.
  all: destruct (same_term u y) eqn:same; [apply same_term_eq in same as <-; injection found as -> | easy].
  all: rewrite (means_unique _ _ _ _ Hx Hin) in sign; simpl in sign; destruct is_plain; [subst w | destruct sign as (? & [= <-] & ->)]; now destruct b.
Qed.

Lemma stated_equal_sound a b w u : means W a w -> means W b u -> is_stated_equal F a b = true -> w = u.
Proof.
  intros Hw Hu (fact & Hin%(proj1 (Forall_forall _ _) facts) & H)%existsb_exists.
  assert (either : forall x y, (forall w u, means W x w -> means W y u -> w = u) ->
    (if if same_term a x then same_term b y else false then true else if same_term a y then same_term b x else false) = true -> w = u).
  { clear H; intros x y same H; destruct (if same_term a x then _ else _) eqn:order; succeeds.
    - apply same_term_eq in order as <-, Heqb0 as <-; auto.
    - clear order; apply same_term_eq in H as <-, Heqb0 as <-; symmetry; auto. }
  destruct fact as [|[| | | |[] [|x [|y []]] ?] []|x y]; try easy; apply (either x y); try exact H; intros w' u' Hx Hy.
  - inversion Hin as [| | | |? ? ? ? Hws Hc]; inversion Hws as [|? w1 ? ? Hw1 rest]; inversion rest as [|? u1 ? ? Hu1 none]; invert none; subst.
    rewrite (means_unique _ _ _ _ Hx Hw1), (means_unique _ _ _ _ Hy Hu1); injection Hc; apply same_value_eq; eauto using means_value.
  - eapply Hin; eauto using extends_refl.
Qed.

Lemma is_of_type_sound v w t : means W v w -> is_of_type T F v t = true -> has_type w t.
Proof.
  unfold is_of_type; intros Hw H; destruct same_type eqn:same; [apply same_type_eq in same as <-; eauto using means_typed|].
  apply (each_type _ _ _ Hw) in H; untable; apply member_in, (inhabitants_sound _ checked) in H.
  apply means_typed, type_own in Hw as []; eauto using type_weaken.
Qed.

Lemma are_of_types vs ws ts : Forall2 (means W) vs ws -> all2 (is_of_type T F) vs ts = true -> Forall2 has_type ws ts.
Proof. intros H; revert ts; induction H; intros [|] Hts; simpl in Hts; succeeds; eauto using is_of_type_sound. Qed.

Lemma field_sound v s ws f w : means W v (Struct s ws) -> nth_error ws f = Some w -> means W (field v s f) w.
Proof.
  intros H Hf; destruct v; try (econstructor; eassumption). inversion H as [| |? ? ? Hvs| |]; subst.
  destruct (pairs_right _ _ _ _ _ Hvs Hf) as (v & Hv & ?); simpl; now rewrite (nth_error_nth _ _ _ Hv).
Qed.

Lemma fields_sound v s ws : means W v (Struct s ws) -> Forall2 (means W) (fields_of T v s) ws.
Proof.
  intros H; destruct (typed_fields _ _ _ _ (means_typed _ _ _ H)) as [_ size%pairs_length].
  unfold fields_of; untable; rewrite <- size; apply pairs_by_place; [now rewrite length_map, length_seq|].
  intros f u w Hu Hw; assert (f < length ws) by (apply nth_error_Some; congruence).
  rewrite nth_error_map, (nth_error_nth' _ 0), seq_nth in Hu by now rewrite ?length_seq.
  injection Hu as <-; eauto using field_sound.
Qed.

Lemma equal_within_sound n : forall a b w u, means W a w -> means W b u -> equal_within T n F a b = true -> w = u.
Proof.
  induction n as [|n IH]; intros a b w u Hw Hu H; simpl in H;
    (destruct (same_term a b) eqn:same; [apply same_term_eq in same as <-; eauto using means_unique|]);
    (destruct (is_stated_equal F a b) eqn:stated; [eauto using stated_equal_sound|]); [easy|].
  unfold is_struct in H; destruct (struct_of T F a) as [s|] eqn:Ha; [|easy]. destruct (is_scalar D s) eqn:Hs; [easy|].
  destruct (struct_of T F b) as [r|] eqn:Hb; [|easy]. destruct (N.eqb_spec r s) as [->|]; [simpl in H | easy].
  destruct (means_struct _ _ _ Hw Ha Hs) as [ws ->], (means_struct _ _ _ Hu Hb Hs) as [us ->]; f_equal.
  apply fields_sound in Hw, Hu; revert H us Hu; generalize (fields_of T b s).
  induction Hw; intros [|] Hl ? Hu; simpl in Hl; succeeds; invert Hu; f_equal; eauto.
Qed.

Lemma equal_sound a b w u : means W a w -> means W b u -> equal T F a b = true -> w = u.
Proof. apply equal_within_sound. Qed.

Lemma all_equal vs ws : Forall2 (means W) vs ws ->
  forall bs us, Forall2 (means W) bs us -> all2 (equal T F) vs bs = true -> ws = us.
Proof. induction 1; intros ? ? [] Hl; simpl in Hl; succeeds; f_equal; eauto using equal_sound. Qed.

Lemma rebuilt_sound s vs ws : Forall2 (means W) vs ws -> has_type (Struct s ws) (TStruct s) -> means W (rebuilt T s vs) (Struct s ws).
Proof.
  intros Hws typed; pose proof (means_built _ _ _ _ _ Hws typed) as plain. destruct vs as [|[|v r [|]| | |] vs]; try exact plain.
  unfold rebuilt; destruct (N.eqb_spec r s) as [->|]; [|exact plain]. destruct all2 eqn:same; [|exact plain].
  apply all2_equal in same; [|apply Forall_forall; intros ? _; apply same_term_eq].
  inversion Hws as [|? ? ? ? first]; inversion first as [|? ? ? us ? Hv| | |]; subst.
  erewrite (means_unique _ _ (Struct s _) (Struct s us) plain); [assumption|].
  constructor; [rewrite same; now apply fields_sound | apply (type_own _ _ _ (means_typed _ _ _ Hv))].
Qed.

Lemma plainest_sound v : forall w, means W v w -> means W (plainest T F v) w.
Proof.
  assert (unit : forall v w, means W v w ->
    means W match struct_of T F v with Some s => match Table.declaration (tabled T) s with Some [] => Built s [] | _ => v end | None => v end w).
  { intros u w Hw; destruct struct_of as [s|] eqn:Hs; [untable | assumption]. destruct (declaration D s) as [[]|] eqn:none; try assumption.
    destruct (type_own _ _ _ (means_typed _ _ _ Hw)) as [typed _]; rewrite (struct_of_own _ _ _ Hw Hs) in typed.
    destruct (type_struct _ _ _ _ none typed) as (? & -> & fields); invert fields; now constructor. }
  induction v as [| |s vs IH| |] using term_induction; try apply unit. inversion 1 as [| |? ? ws Hws typed| |]; subst; cbn [plainest].
  pose proof (rebuilt_sound _ _ _ Hws typed) as whole; destruct rebuilt; try assumption. constructor; [|assumption].
  clear - Hws IH; induction Hws; invert IH; constructor; auto.
Qed.

End Facts.

Lemma part_sound W fs : forall v w t v' t', means W v w -> has_type w t -> part T v t fs = Some (v', t') ->
  exists w', value_part T w t fs = Some (w', t') /\ means W v' w' /\ has_type w' t'.
Proof.
  induction fs as [|f fs IH]; simpl; intros v w t v' t' Hv Hw H; succeeds; eauto.
  destruct (type_struct _ _ _ _ Heqo Hw) as (ws & -> & Hws).
  destruct (pairs_right _ _ _ _ _ Hws Heqo0) as (u & Hu & ?); rewrite (declaration_fields _ _ _ Heqo), Heqo0, Hu; eauto using field_sound.
Qed.

Lemma operand_sound W vs ws ts x fs v' t' : Forall2 (means W) vs ws -> Forall2 has_type ws ts ->
  operand T vs ts x fs = Some (v', t') ->
  exists w t w', nth_error ws x = Some w /\ nth_error ts x = Some t /\
    value_part T w t fs = Some (w', t') /\ means W v' w'.
Proof.
  unfold operand; intros Hvs Hws H; destruct (nth_error vs x) as [v|] eqn:Hv; [|easy].
  destruct (pairs_left _ _ _ _ _ Hvs Hv) as (w & Hw & ?), (pairs_left _ _ _ _ _ Hws Hw) as (t & Ht & ?).
  rewrite Ht in H; eapply part_sound in H as (w' & ? & ? & _); eauto 8.
Qed.

(** * TL values *)

Lemma called_later W W' f fs M us : extends W W' -> called_by T W f fs M us -> called_by T W' f fs M us.
Proof. intros ? []; constructor; eauto using means_later. Qed.

Lemma denotes_later W W' k j V : extends W W' -> j <= k -> forall U, denotes W k V U -> denotes W' j V U.
Proof.
  intros ? ?; induction V as [V IH] using symbol_induction; inversion 1; subst; try match type of IH with _ /\ _ => destruct IH end;
    econstructor; eauto using pairs_each, means_later, all_mean_later, values_monotone, entry_monotone, callable_monotone, held_monotone, called_later.
Qed.

Lemma all_denote_later W W' k j Vs Us : extends W W' -> j <= k ->
  Forall2 (denotes W k) Vs Us -> Forall2 (denotes W' j) Vs Us.
Proof. eauto using pairs_impl, denotes_later. Qed.

Lemma denotes_closed W k V : forall U, denotes W k V U -> closed_value U.
Proof.
  induction V as [V IH] using symbol_induction; intros U H; invert H.
  1, 6: eauto using closed_value_apps, pairs_all_right.
  1: split; [constructor | eauto using closed_subst, all_closed, pairs_all_right].
  1: apply method_is_function.
  all: try solve [eapply target_closed_value; eassumption | assumption | split; [apply value_lit | apply closed_lit]].
  - apply H1.
  - apply H1.
  - apply H4.
Qed.

Lemma denotes_value W k V U : denotes W k V U -> TL.value U.
Proof. now intros []%denotes_closed. Qed.

Lemma all_denote_closed W k Vs Us : Forall2 (denotes W k) Vs Us -> Forall closed_value Us.
Proof. induction 1; eauto using denotes_closed. Qed.

Lemma values_typed k t w V : values k t w V -> has_type w t.
Proof. apply related_are_typed. Qed.

Lemma values_own k s w V : values k (TStruct s) w V -> own w = s.
Proof. now intros []%ValueFacts.values_own. Qed.

Lemma image_sound W k v t w V : means W v w -> values k t w V -> denotes W k (image v t) V.
Proof. destruct t; econstructor; eauto. erewrite values_own; eauto. Qed.

Lemma images_sound W k ts ws Vs : all_related k ts ws Vs ->
  forall vs, Forall2 (means W) vs ws -> Forall2 (denotes W k) (zip_with image vs ts) Vs.
Proof. induction 1; intros ? Hvs; invert Hvs; simpl; eauto using image_sound. Qed.

Lemma tuple_sound W k Vs Us : Forall2 (denotes W k) Vs Us -> denotes W k (tuple_of Vs) (tuple Us).
Proof. intros H; unfold tuple_of, tuple; rewrite (pairs_length _ _ _ H); now constructor. Qed.

Lemma data_sound W k s i head Vs Us : Forall2 (denotes W k) Vs Us -> denotes W k (data_for s i head Vs) (data s i head Us).
Proof. intros H; unfold data_for, data; rewrite (pairs_length _ _ _ H); now constructor. Qed.

Lemma by_form_sound W k F V U V' : true_facts W F -> denotes W k V U -> by_form T F V = Some V' -> denotes W k V' U.
Proof.
  intros facts [| | |v i w ? Hw HV|v w ? Hw HV|v ps w Us Hw HUs| | | | | | |] found; simpl in found; succeeds; try assumption.
  - inversion HV as [|? s ? ? Ys inner slots|]; subst; pose proof (values_own _ _ _ _ inner) as <-.
    apply filled_related;
      [intros [| | |c] ? ? ?; [apply (data_sound _ _ 0 i Tupled) | constructor | apply (data_sound _ _ 0 i Interface) | apply (data_sound _ _ 0 i (Fixed c))]; assumption | econstructor; eauto|].
    clear HV; unfold dictionary_at; untable.
    induction slots as [|? ? ? ? (? & M & ? & _ & ?)]; constructor; auto. econstructor; eauto. split; eauto.
  - pose proof (struct_of_own _ _ facts _ _ _ Hw Heqo) as <-.
    destruct (values_scalar _ _ _ _ _ _ Heqb HV) as (c & -> & -> & _); apply (denotes_data _ _ _ _ _ _ [_]); auto using denotes_bare.
  - destruct (means_struct _ _ facts _ _ _ Hw Heqo Heqb) as [ws ->], (typed_fields _ _ _ _ (means_typed _ _ _ Hw)) as [declared _].
    destruct (values_struct _ _ _ _ _ _ _ declared HV) as (? & Us & [= <-] & -> & HUs).
    pose proof (images_sound W _ _ _ _ HUs _ (fields_sound _ _ _ _ Hw)) as images; rewrite (pairs_length _ _ _ images).
    apply filled_related; auto using data_sound. destruct images; [now repeat constructor | assumption].
  - rewrite (struct_of_own _ _ facts _ _ _ Hw Heqo); now constructor.
Qed.

Lemma spelled_out_sound W k F V U : true_facts W F -> denotes W k V U -> denotes W k (spelled_out T F V) U.
Proof.
  intros facts; unfold spelled_out; revert V; induction (depth T); intros V ?; simpl; [assumption|].
  destruct by_form eqn:?; eauto using by_form_sound.
Qed.

Lemma seen_sound W k V U : denotes W k V U -> denotes W k (seen T V) U.
Proof.
  intros H; unfold seen; destruct V; try assumption; destruct interface_form eqn:bare; try assumption.
  inversion H as [| | |? ? w ? Hw HV| | | | | | | | |]; inversion HV as [|? s ? ? ? inner|]; subst.
  unfold interface_data; rewrite bare; exact (image_sound _ _ _ _ _ _ Hw inner).
Qed.

Lemma parts_sound W k F V U c Vs : true_facts W F -> denotes W k V U -> parts T F V = Some (c, Vs) ->
  exists Us, U = apps (Con c) Us /\ Forall2 (denotes W k) Vs Us.
Proof. unfold parts; intros facts HV%(spelled_out_sound _ _ _ _ _ facts) H; succeeds; invert HV; eauto. Qed.

Lemma items_sound W k F V U Vs : true_facts W F -> denotes W k V U -> items T F V = Some Vs ->
  exists Us, U = tuple Us /\ Forall2 (denotes W k) Vs Us.
Proof.
  unfold items; intros facts HV H; succeeds. apply same_con_eq in Heqb as ->.
  eapply parts_sound in Heqo as (Us & -> & HUs); eauto. exists Us; now rewrite (pairs_length _ _ _ HUs).
Qed.

(** * Readers *)

Section Readers.
Variables (W : world) (k : nat) (F : facts).
Hypothesis facts : true_facts W F.

Definition reads (r : reader) p :=
  forall V U Vs, denotes W k V U -> r V = Some Vs -> exists Us, Forall2 (denotes W k) Vs Us /\ spells [p] Us [U].
Definition opens (r : reader) c :=
  forall V U Vs, denotes W k V U -> r V = Some Vs -> exists Us, U = apps (Con c) Us /\ Forall2 (denotes W k) Vs Us.

Lemma parts_under_sound c : opens (parts_under T F c) c.
Proof. unfold parts_under; intros V U Vs ? ?; succeeds. apply same_con_eq in Heqb as <-; eauto using parts_sound. Qed.

Lemma read_hole_sound x : reads read_hole (Hole x).
Proof. intros V U Vs ? [= <-]; exists [U]; auto using spells. Qed.

Lemma read_data_sound inside c rs ps : opens inside c -> Forall2 reads rs ps -> reads (read_data inside rs) (Made c ps).
Proof.
  unfold read_data; intros Hc Hrs V U ? HV H; succeeds. destruct (Hc _ _ _ HV Heqo) as (Ps & -> & HPs).
  enough (exists Us, Forall2 (denotes W k) (concat l0) Us /\ spells ps Us Ps) as (Us & ? & ?) by eauto using spells_one.
  clear HV Heqo; revert l Ps l0 HPs Heqo0; induction Hrs as [|r p rs ps Hr _ IH]; intros ? ? all [|P X ? ? HP HPs] H; simpl in H; succeeds.
  - exists []; split; constructor.
  - destruct (Hr _ _ _ HP Heqo) as (Us & ? & first), (IH _ _ _ HPs Heqo0) as (Ws & ? & rest).
    exists (Us ++ Ws); split; [now apply Forall2_app | exact (spells_app _ _ _ _ _ _ first rest)].
Qed.

Lemma read_sound p : reads (read T F p) p.
Proof.
  enough (Forall2 reads (map (read T F) [p]) [p]) as one by now inversion one.
  induction [p] using patterns_induction; constructor; simpl; auto using read_hole_sound, read_data_sound, parts_under_sound.
Qed.

Lemma read_interface_sound i s tag : opens tag (Named (TStruct s)) -> reads (read_interface T F i (read_data tag) read_hole)
  (filled (made s i) (Hole Own) (map Hole (each_item (length (dictionary_at T i)))) (interface_form (forms T))).
Proof.
  intros ?; unfold read_interface; apply filled_related; [|apply read_hole_sound|].
  - intros head rs ps Hrs; rewrite (pairs_length _ _ _ Hrs); destruct head; apply read_data_sound; auto; apply parts_under_sound.
  - unfold each_item; generalize 0; induction dictionary_at; constructor; auto using read_hole_sound.
Qed.

Lemma apart_sound i found Us V Ys : Forall2 (denotes W k) found Us -> apart T found = Some (V, Ys) -> length Ys = length (dictionary_at T i) ->
  exists U Zs, denotes W k V U /\ Forall2 (denotes W k) Ys Zs /\ Us = in_gaps U Zs (gaps (interface_form (forms T))).
Proof.
  unfold apart, dictionary_at, entries; intros HUs; destruct (interface_gaps _ (layout_valid _ checked)) as [[-> ->]|[_ [-> | ->]]].
  - destruct HUs as [|? U ? ? ? []]; intros [= <- <-] [=]; now exists U, [].
  - destruct HUs as [|? U ? Zs]; intros [= <- <-] _; exists U, Zs; simpl; now rewrite app_nil_r.
  - destruct found as [|X found _] using rev_ind; [easy|]. rewrite last_last, removelast_last; destruct (found ++ [X]) eqn:all in |- *; intros [= <- <-] _.
    apply Forall2_app_inv_l in HUs as (Zs & ? & ? & one & ->); inversion one as [|? U ? ? ? none]; invert none; now exists U, Zs.
Qed.

End Readers.

(** * The relation *)

Lemma shaped_monotone k j ws ts p : j <= k -> forall V, shaped k ws ts p V -> shaped j ws ts p V.
Proof.
  intros ?; induction p as [p IH] using shape_induction; intros V HV; invert HV;
    econstructor; eauto using pairs_each, values_monotone, callable_monotone.
  destruct view; simpl in *; eauto using values_monotone, entry_monotone.
  destruct H3 as (? & ? & ? & ? & ? & ?); eauto 8 using held_monotone, values_monotone.
Qed.

Lemma captured_means W v w : means W v w -> Forall2 (means W) (captured v) (captured w).
Proof. unfold LayoutRelation.captured; destruct entry_takes_receiver; auto. Qed.

Lemma captured_typed W v w : means W v w -> Forall2 has_type (captured w) (captured (TStruct (own w))).
Proof. intros []%means_typed%type_own; unfold LayoutRelation.captured; destruct entry_takes_receiver; auto. Qed.

Lemma called_suits W f fs M us : called_by T W f fs M us -> suits T fs M us.
Proof.
  pose proof (method_call _ (layout_valid _ checked)) as by_method; pose proof (entry_call _ (layout_valid _ checked)) as by_entry.
  intros [v m w ? []%means_typed%type_own HM|m s ? takes HM|m s ? HM]; destruct (lookup_some _ _ _ _ HM) as (_ & same & <-).
  all: rewrite <- same in *; split; [assumption|]; split; [eapply is_applied; eassumption|]; erewrite operand_holes by eassumption.
  - unfold LayoutRelation.captured; destruct entry_takes_receiver; [easy | now constructor].
  - now rewrite takes.
  - easy.
Qed.

Section Relation.
Variables (W : world) (k : nat).
Hypothesis lemmas : lemmas_hold T h k.

Definition decodes (decode : facts -> type -> symbol -> option term) :=
  forall F t V U v, true_facts W F -> denotes W k V U -> decode F t V = Some v ->
  exists w, means W v w /\ values k t w U.

Definition finds_entries (stands_for : facts -> N -> N -> list term -> symbol -> bool) :=
  forall F m s vs ws Y U, true_facts W F -> Forall2 (means W) vs ws -> Forall2 has_type ws (captured (TStruct s)) ->
  denotes W k Y U -> stands_for F m s vs Y = true -> callable k (entry_form (forms T)) m s ws U.

Lemma claims_hold m s L : In L (claims_about T m s) -> of_name L = m /\ of_receiver L = s /\ lemma_holds T h k L.
Proof. rewrite ask2_eq; intros [[Hin ?]%filter_In ?]%filter_In; succeeds; auto. Qed.

Lemma is_declared_sound m s : is_declared T m s = true -> callable k (method_form (forms T)) m s [] (Meth m s).
Proof.
  intros (L & (<- & <- & holds)%claims_hold & ?)%existsb_exists; unfold lemma_holds, called in holds; succeeds. apply holds; constructor.
Qed.

Section Step.
Variables (decode : facts -> type -> symbol -> option term) (stands_for : facts -> N -> N -> list term -> symbol -> bool).
Hypotheses (decode_sound : decodes decode) (stands_sound : finds_entries stands_for).

Lemma all_decoded F Vs Us : true_facts W F -> Forall2 (denotes W k) Vs Us ->
  forall ts vs, all_some (decode F) ts Vs = Some vs -> exists ws, Forall2 (means W) vs ws /\ all_related k ts ws Us.
Proof.
  intros facts; induction 1 as [|V U Vs Us HV _ IH]; intros [|t ts] vs H; simpl in H; succeeds; [repeat econstructor|].
  destruct (decode_sound _ _ _ _ _ facts HV Heqo) as (w & ? & ?), (IH _ _ Heqo0) as (ws & ? & ?).
  exists (w :: ws); split; now constructor.
Qed.

Lemma decode_at_own F s V U v : true_facts W F -> denotes W k V U -> decode F (TStruct s) V = Some v ->
  exists w, means W v w /\ values k (TStruct (own w)) w U /\ own w = s.
Proof. intros facts HV (w & ? & HU)%(decode_sound _ _ _ _ _ facts HV); exists w; now rewrite (values_own _ _ _ _ HU). Qed.

Lemma decode_inner_sound F V U v : true_facts W F -> denotes W k V U -> decode_inner T decode F V = Some v ->
  exists w, means W v w /\ values k (TStruct (own w)) w U.
Proof.
  unfold decode_inner; intros facts HV H; pose proof (seen_sound _ _ _ _ HV) as plain; succeeds.
  all: try solve [eapply decode_at_own in H as (? & ? & ? & _); eauto]; invert plain; eauto.
Qed.

Lemma is_inside_sound F v w V U : true_facts W F -> means W v w -> denotes W k V U -> is_inside T decode F v V = true ->
  values k (TStruct (own w)) w U.
Proof.
  unfold is_inside; intros facts Hw HV H; destruct is_equal eqn:shown; [|clear shown]; unfold is_equal in *; succeeds.
  - eapply decode_inner_sound in Heqo as (u & ? & ?); eauto. erewrite (equal_sound _ _ facts _ _ w u); eauto.
  - eapply decode_at_own in Heqo0 as (u & ? & ? & _); eauto. erewrite (equal_sound _ _ facts _ _ w u); eauto.
Qed.

Lemma is_entry_sound F v w m Y U : true_facts W F -> means W v w -> denotes W k Y U ->
  is_entry T stands_for F v m Y = true -> entry k m w U.
Proof.
  unfold is_entry; intros facts Hw HY H.
  destruct (match Y with Entry _ _ => _ | _ => _ end) eqn:given.
  - succeeds; apply same_term_eq in given as <-; invert HY. erewrite (means_unique _ _ w); eauto.
  - apply (each_type _ _ facts _ _ _ Hw) in H; eapply stands_sound; [| | | |exact H]; eauto using captured_means, captured_typed.
    eapply facts_more; simpl; eauto.
Qed.

Lemma decode_struct_sound F s V U v : true_facts W F -> denotes W k V U -> decode_struct T decode F s V = Some v ->
  exists w, means W v w /\ values k (TStruct s) w U.
Proof.
  unfold decode_struct; intros facts HV H; succeeds.
  - destruct (read_sound _ _ _ facts _ _ _ _ HV Heqo0) as (Us & ? & spelled). eapply all_decoded in Heqo1 as (ws & ? & HUs); eauto.
    apply (struct_from_spelling _ (layout_valid _ checked)) in spelled as ->; [|eapply related_length, HUs].
    assert (values k (TStruct s) (Struct s ws) (struct_data (forms T) s Us)) by (econstructor; eauto).
    eauto 6 using rebuilt_sound, values_typed.
  - destruct (parts_under_sound _ _ _ facts _ _ _ _ HV Heqo0) as (? & -> & one); inversion one as [|? ? ? ? bare none]; invert none.
    inversion bare as [| | | | | | | | | | |? c Hw|]; subst. pose proof (is_struct_own _ _ facts _ _ _ Hw Heqb) as <-.
    eexists; split; eauto. eapply red_rel_scalar, means_allowed, Hw.
Qed.

(** The value is read once to find what is inside, and again for the tag of that. *)
Lemma decode_tagged_sound F i tag inside V U v : true_facts W F -> denotes W k V U -> (exists s, opens W k tag (Named (TStruct s))) ->
  (forall V U v, denotes W k V U -> inside V = Some v ->
     exists w, means W v w /\ values k (TStruct (own w)) w U /\ opens W k tag (Named (TStruct (own w)))) ->
  decode_tagged T stands_for F i tag inside V = Some v -> exists w, means W v w /\ values k (TIface i) w U.
Proof.
  unfold decode_tagged; intros facts HV [some any_tag] is_inside H; succeeds. rename s into V0, l0 into Ys.
  apply all2_pairs in Heqb0 as slots; pose proof (eq_sym (pairs_length _ _ _ slots)) as size.
  assert (read : forall s, opens W k tag (Named (TStruct s)) ->
    exists U0 Zs, denotes W k V0 U0 /\ Forall2 (denotes W k) Ys Zs /\ U = interface_data (forms T) i s U0 Zs).
  { intros s Hs; destruct (read_interface_sound _ _ _ facts _ _ _ Hs _ _ _ HV Heqo) as (Us & HUs & spelled).
    destruct (apart_sound _ _ _ _ _ _ _ HUs Heqo0 size) as (U0 & Zs & ? & HZs & ->); exists U0, Zs; do 2 (split; [assumption|]).
    eapply spells_unique in spelled; [|apply spells_filled; [apply interface_no_list, checked|]]; [now injection spelled|].
    now rewrite length_items, <- (pairs_length _ _ _ HZs). }
  destruct (read _ any_tag) as (? & _ & (w & Hw & _ & own_tag)%(fun H => is_inside _ _ _ H Heqo1) & _).
  destruct (read _ own_tag) as (U0 & Zs & (u & Hu & ? & _)%(fun H => is_inside _ _ _ H Heqo1) & HZs & ->).
  pose proof (means_unique _ _ _ _ Hu Hw) as ->; exists w; split; [assumption|].
  eapply is_of_type_sound, type_own in Heqb as [_ Hsub]; eauto. constructor; try assumption.
  inversion Hsub as [|? ? has_all%(entries_all (forms T))]; subst; unfold dictionary_at in slots; untable.
  clear read size Heqb0 Heqo0 Heqo HV; revert Zs HZs.
  induction slots as [|R Y ? ? HY]; intros ? HYs; invert HYs; invert has_all; constructor; auto.
  eapply is_entry_sound in HY as (? & M & HM & ?); eauto. split; auto. exists M; repeat split; auto.
  match goal with has_R : has _ _ _ |- _ => apply has_struct in has_R as (? & ? & ?) end; congruence.
Qed.

Lemma decode_iface_sound F i V U v : true_facts W F -> denotes W k V U ->
  decode_iface T decode stands_for F i V = Some v -> exists w, means W v w /\ values k (TIface i) w U.
Proof.
  unfold decode_iface; intros facts HV; destruct negb; [|destruct read_interface; [|easy]; destruct spelled_out as [[[s|]| |]| | | | |u| | | | | | | | | |]; try easy].
  all: apply decode_tagged_sound; try assumption.
  - now exists 0%N.
  - intros ? ? ? HU (w & ? & ?)%(decode_inner_sound _ _ _ _ facts HU); now exists w.
  - eauto using parts_under_sound.
  - intros ? ? ? HU (w & ? & ? & <-)%(decode_at_own _ _ _ _ _ facts HU); eauto using parts_under_sound.
  - destruct (classic (exists w, means W u w)) as [[w Hw]|none]; [exists (own w) | exists 0%N].
    all: intros G X Vs HG%(spelled_out_sound _ _ _ _ _ facts) H; succeeds; apply same_term_eq in Heqb as <-; invert HG.
    + erewrite (means_unique _ _ w); eauto.
    + destruct none; eauto.
  - intros V0 U0 ? HU ?; succeeds; apply same_term_eq in Heqb as <-; invert HU; exists w; do 2 (split; [assumption|]).
    intros G X Vs HG%(spelled_out_sound _ _ _ _ _ facts) ?; succeeds; apply same_term_eq in Heqb as <-; invert HG. erewrite (means_unique _ _ w); eauto.
Qed.

Lemma decode_step_sound : decodes (decode_step T decode stands_for).
Proof.
  intros F [s|i] V U v facts HV; unfold decode_step.
  - apply seen_sound in HV as plain; destruct (match seen T V with Inner _ => _ | _ => _ end) eqn:given; [intros [= <-] | now apply decode_struct_sound].
    succeeds; invert plain; eexists; (split; [eassumption|]); erewrite <- (is_struct_own _ _ facts _ _ s); eauto.
  - destruct (match V with Whole _ _ => _ | _ => _ end) eqn:given; [intros [= <-] | now apply decode_iface_sound]. succeeds; invert HV; eauto.
Qed.

(** An entry that has had just its receiver. *)
Lemma held_view_sound f V u w m U : takes_receiver_alone T = true -> denotes W k (Held f [V] [u]) U -> means W u w ->
  match f with Entry _ n | Related n _ => m == n | Name n _ => if m == n then entry_is_method (forms T) else false | _ => false end = true ->
  in_view T h k (AsHeld m) w (TStruct 0) U.
Proof.
  unfold takes_receiver_alone; intros alone HV Hw named.
  inversion HV as [| | | | | | | |? ? ? Y As fs M us ws ? _ HAs Hws called held| | | |]; subst.
  inversion HAs as [|? A ? ? _ none]; invert none; inversion Hws as [|? x ? ? Hx none]; invert none; subst.
  rewrite (means_unique _ _ _ _ Hx Hw) in *; destruct (called_suits _ _ _ _ _ called) as [HM _].
  assert (fs = entry_form (forms T) /\ us = [] /\ name (signature M) = m) as (-> & -> & <-).
  { destruct called as [? ? ? ? _ (_ & _ & ?)%lookup_some|? ? ? _ (_ & _ & ?)%lookup_some|? ? ? (_ & _ & ?)%lookup_some]; [| |destruct (m == m0) eqn:?; [|easy]].
    all: unfold LayoutRelation.captured, entry_takes_receiver; try apply same_forms_eq in named; destruct entry_form as [|[]]; now succeeds. }
  pose proof held as (_ & _ & _ & _ & done & later & vs & Vs & all & spelled & HVs & same & _); simpl in same; subst vs.
  simpl in_view; destruct entry_form as [|[]]; try easy. destruct (spells_lengths _ _ _ spelled) as [_ one], done as [|p []]; try easy; injection all as <- _.
  invert spelled; inversion HVs as [|? ? ? ? ? ? HU]; subst; simpl in HU. rewrite (values_own _ _ _ _ HU); eauto 6.
Qed.

Lemma is_view_sound F view v w t V U : true_facts W F -> means W v w -> denotes W k V U ->
  is_view T decode stands_for F view v t V = true -> in_view T h k view w t U.
Proof.
  intros facts Hw HV H; destruct view; cbn [is_view] in H.
  - unfold is_equal in H; succeeds. eapply decode_sound in Heqo as (u & ? & ?); eauto. simpl; erewrite (equal_sound _ _ facts _ _ w u); eauto.
  - eapply is_inside_sound; eassumption.
  - succeeds; invert HV; simpl; erewrite (equal_sound _ _ facts _ _ w); eauto.
  - eapply is_entry_sound; eassumption.
  - destruct V as [| | | | | | | |f [|V []] [|u []]| | | | | | |]; try easy.
    destruct (match f with Entry _ _ => _ | _ => _ end) eqn:named; [|easy]. destruct takes_receiver_alone eqn:alone; [|easy].
    assert (exists x, means W u x) as [x Hx] by (inversion HV as [| | | | | | | |? ? ? ? ? ? ? ? ? ? _ _ one| | | |]; inversion one; eauto).
    rewrite (equal_sound _ _ facts _ _ _ _ Hw Hx H); exact (held_view_sound _ _ _ _ _ _ alone HV Hx named).
Qed.

Lemma fits_sound F vs ws ts p : true_facts W F -> Forall2 (means W) vs ws -> Forall2 has_type ws ts ->
  forall V U, denotes W k V U -> fits T decode stands_for F vs ts p V = true -> shaped k ws ts p U.
Proof.
  intros facts Hvs Hws.
  assert (all : forall ps Vs Us,
    Forall (fun p => forall V U, denotes W k V U -> fits T decode stands_for F vs ts p V = true -> shaped k ws ts p U) ps ->
    Forall2 (denotes W k) Vs Us -> all2 (fits T decode stands_for F vs ts) ps Vs = true -> Forall2 (shaped k ws ts) ps Us).
  { intros ps Vs Us IH; revert Vs Us; induction IH; intros ? ? [] Hall; simpl in Hall; succeeds; eauto. }
  induction p as [[| | | | |t| |x fs view| | | |] IH] using shape_induction; intros V U HV H; simpl in H.
  - constructor; eauto using denotes_closed.
  - succeeds; invert HV; constructor.
  - succeeds; apply literals_eq in H as <-; invert HV. injection (literal_sound _ _ facts _ _ _ H0 Heqo) as ->; constructor.
  - succeeds; apply same_con_eq in Heqb as <-. eapply parts_sound in Heqo as (Us & -> & ?); eauto using shaped_data.
  - succeeds; apply same_exp_eq in Heqb as <-. invert HV; eauto using shaped_closure.
  - destruct (decode F t V) eqn:decoded; [|easy]. eapply decode_sound in decoded as (w & _ & ?); eauto using shaped_related.
  - succeeds; constructor; eapply stands_sound; eauto. unfold LayoutRelation.captured; now rewrite Heqb.
  - succeeds; eapply operand_sound in Heqo as (? & ? & ? & ? & ? & ? & ?); eauto using shaped_part, is_view_sound.
  - easy.
  - easy.
  - easy.
  - easy.
Qed.

Lemma forwards_sound F m s vs ws Y U : true_facts W F -> Forall2 (means W) vs ws -> Forall2 has_type ws (captured (TStruct s)) ->
  denotes W k Y U -> forwards T decode F m s vs Y = true -> is_declared T m s = true -> callable k (entry_form (forms T)) m s ws U.
Proof.
  intros facts Hws typed HY H (_ & M & HM & related)%is_declared_sound; pose proof (layout_valid _ checked) as valid.
  destruct HY as [|env B Us HUs|n r| | | | | | | | | |]; try easy; cbn [forwards] in H; untable.
  - rewrite HM in H; destruct negb; [|easy]. destruct (lookup_some _ _ _ _ HM) as (_ & <- & <-).
    pose proof (all_closed _ (all_denote_closed _ _ _ _ HUs)) as closed; split; [repeat split; [constructor | now apply closed_subst]|].
    exists M; split; [assumption|]. pose proof (fun w x => wrapper_related _ _ _ h M valid k w Us x related closed) as wraps.
    unfold entry_at at 2, as_entry, LayoutRelation.captured in wraps; unfold LayoutRelation.captured in typed; destruct entry_takes_receiver.
    + invert typed; invert Hws; rewrite (same_exp_eq _ _ H); now apply (wraps FG.unbound).
    + inversion typed as [|w ? ? ? own_type none]; invert none; inversion Hws as [|v ? ? ? Hw]; subst; apply Safety.own_type in own_type.
      apply existsb_exists in H as (x & [_ within]%in_seq & H); destruct same_exp eqn:same; [rewrite (same_exp_eq _ _ same) | easy].
      destruct (pairs_left _ _ _ _ _ HUs (nth_error_nth' _ Any within)) as (X & HX & ?).
      apply wraps; intros _; rewrite (nth_error_nth _ _ _ HX), <- own_type; eapply is_inside_sound; eassumption.
  - succeeds; destruct (same_calls _ valid H) as [-> takes]; unfold LayoutRelation.captured in typed; rewrite takes in typed; invert typed.
    split; eauto using method_is_function.
Qed.

Lemma stands_step_sound : finds_entries (stands_step T decode stands_for).
Proof.
  intros F m s vs ws Y U facts Hws typed HY H.
  assert (by_lemma : (if if forwards T decode F m s vs Y then is_declared T m s else false then true else
    existsb (fun L => if of_argument L then false else fits T decode stands_for F vs (captured (TStruct s)) (of_function L) Y) (claims_about T m s)) = true ->
    callable k (entry_form (forms T)) m s ws U).
  { clear H; destruct (if forwards _ _ _ _ _ _ _ then _ else _) eqn:calls; [succeeds; eauto using forwards_sound | clear calls].
    intros (L & (<- & <- & holds)%claims_hold & H)%existsb_exists; unfold lemma_holds, called in holds; destruct of_argument; [easy|].
    eapply fits_sound in H; eauto. destruct of_function; try (now apply holds); inversion H. }
  destruct Y; auto; clear by_lemma; simpl in H; succeeds; inversion HY as [| | | | | |? ? w ? Hw|? ? ? takes| | | | |]; subst.
  - rewrite <- (is_struct_own _ _ facts _ _ s Hw), (all_equal _ _ facts _ _ Hws _ _ (captured_means _ _ _ Hw)); assumption.
  - unfold LayoutRelation.captured in typed; rewrite takes in typed; now invert typed.
Qed.

Lemma find_operand_sound F x t p : true_facts W F ->
  forall V U v, denotes W k V U -> find_operand T decode F x t p V = Some v -> exists w, means W v w.
Proof.
  intros facts; induction p as [[| | |c ps|ps B| | | | | | |] IH] using shape_induction; intros V U v HV H; simpl in H; succeeds.
  1: eapply parts_sound in Heqo as (Us & _ & HUs); eauto.
  2: inversion HV as [|? ? Us HUs| | | | | | | | | | |]; subst.
  1, 2: clear HV; revert ps IH H; induction HUs; intros ? [] found; succeeds; eauto.
  - eapply decode_sound in H as (? & ? & _); eauto.
  - unfold decode_own in H; succeeds; first [eapply decode_inner_sound in H as (? & ? & _) | eapply decode_sound in H as (? & ? & _)]; eauto.
  - invert HV; eauto.
Qed.

End Step.

Lemma relation_sound n : decodes (decode_within T n) /\ finds_entries (stands_within T n).
Proof. induction n as [|n []]; [easy|]. split; [now apply decode_step_sound | now apply stands_step_sound]. Qed.

Lemma decode_sound : decodes (decode T).
Proof. apply relation_sound. Qed.

Lemma stands_for_sound : finds_entries (stands_for T).
Proof. apply relation_sound. Qed.

Lemma is_related_sound F t v w V U : true_facts W F -> means W v w -> denotes W k V U ->
  is_related T F t v V = true -> values k t w U.
Proof. apply (is_view_sound _ _ decode_sound stands_for_sound F AsWhole). Qed.

End Relation.

(** * Instances of shapes *)

Lemma viewed_sound W k view v w t V U : means W v w -> in_view T h k view w t U -> viewed T view v t = Some V ->
  denotes W k V U.
Proof.
  destruct view; simpl; intros Hw HU H; succeeds; eauto using image_sound, denotes_inner, denotes_entry.
  { destruct HU as (c & -> & ->); now constructor. }
  destruct HU as (M & Y & V & HM & ? & held); pose proof held as (? & ? & _); pose proof (called_entry T W _ _ _ _ Hw HM) as called.
  assert (none : captured w = []).
  { unfold LayoutRelation.captured, entry_takes_receiver, takes_receiver_alone in *; now destruct entry_form as [|[]]. }
  rewrite none in called; apply (denotes_held _ _ _ _ _ _ _ Y [V] _ _ _ [w] _) with (4 := called); eauto using denotes_inner.
  econstructor; [eassumption|]. unfold Invariant.entry; rewrite none; split; eauto.
Qed.

Lemma instance_sound k vs ws ts p : Forall2 has_type ws ts -> forall W U V n,
  Forall2 (means W) vs ws -> shaped k ws ts p U -> instance T vs ts p (length W) = Some (V, n) ->
  exists W', extends W W' /\ length W' = n /\ denotes W' k V U.
Proof.
  intros Hws.
  set (P p := forall W U V n, Forall2 (means W) vs ws -> shaped k ws ts p U -> instance T vs ts p (length W) = Some (V, n) ->
    exists W', extends W W' /\ length W' = n /\ denotes W' k V U).
  assert (all : forall ps Us, Forall2 (shaped k ws ts) ps Us -> Forall P ps -> forall W Vs n,
    Forall2 (means W) vs ws -> in_order (instance T vs ts) ps (length W) = Some (Vs, n) ->
    exists W', extends W W' /\ length W' = n /\ Forall2 (denotes W' k) Vs Us).
  { induction 1 as [|q U ps Us HU _ rest]; intros IH W Vs n Hvs H; simpl in H; succeeds; [eauto using extends_refl|].
    inversion IH as [|? ? first others]; subst. destruct (first _ _ _ _ Hvs HU Heqo) as (W1 & ? & <- & ?).
    eapply rest in Heqo0 as (W2 & ? & ? & ?); eauto using all_mean_later.
    exists W2; repeat split; eauto using extends_trans, denotes_later. }
  induction p as [p IH] using shape_induction; intros W U V n Hvs HU H; invert HU; simpl in H; succeeds;
    try solve [exists W; eauto 6 using extends_refl, Invariant.denotes, means_scalar].
  - eapply all in Heqo as (W' & ? & ? & ?); eauto using denotes_data.
  - eapply all in Heqo as (W' & ? & ? & ?); eauto using denotes_closure.
  - exists (W ++ [(w, U)]); rewrite length_app, Nat.add_1_r; repeat split; auto using extends_app.
    eauto using image_sound, means_unknown, newest, values_typed.
  - eapply operand_sound in Heqo as (u & r & u' & ? & ? & ? & ?); eauto.
    exists W; repeat split; auto using extends_refl. eapply viewed_sound; eauto. congruence.
Qed.

End Values.
