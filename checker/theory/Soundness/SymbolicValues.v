(** The functions of Symbolic.v on values do what Invariant.v says. *)

From Coq Require Import List Arith Bool Lia.
From Featherstep.Spec Require Import Reduction FG Typing TL Values Repaired.
From Featherstep.Facts Require Import ReductionFacts ScalarFacts FGFacts TypingFacts TLFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import Closure.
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
             | Data _ Vs | Closure Vs _ => Forall P Vs
             | Held f r _ _ => P f /\ P r
             | _ => True
             end -> P V) -> forall V, P V.
Proof.
  intros H; fix IH 1; intros V; apply H; destruct V as [? Vs | Vs | | | | | | | | | |]; try exact I.
  1, 2: induction Vs; constructor; [apply IH | assumption].
  split; apply IH.
Qed.

Lemma shape_induction (P : shape -> Prop) :
  (forall p, match p with SData _ ps | SClosure ps _ => Forall P ps | _ => True end -> P p) -> forall p, P p.
Proof.
  intros H; fix IH 1; intros p; apply H; destruct p as [| | | ? ps | ps | | |]; try exact I.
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
Notation values k := (values D (method D (target T) h k)).
Notation all_related k := (all_related D (method D (target T) h k)).
Notation has_type := (has_type D).
Notation means := (means T).
Notation denotes := (denotes T h).
Notation entry := (entry T h).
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

Lemma denotes_later W W' k j V : extends W W' -> j <= k -> forall U, denotes W k V U -> denotes W' j V U.
Proof.
  intros ? ?; induction V as [V IH] using symbol_induction; inversion 1; subst; try match type of IH with _ /\ _ => destruct IH end;
    econstructor; eauto using pairs_each, means_later, values_monotone, all_monotone, entry_monotone, held_monotone.
Qed.

Lemma all_denote_later W W' k j Vs Us : extends W W' -> j <= k ->
  Forall2 (denotes W k) Vs Us -> Forall2 (denotes W' j) Vs Us.
Proof. eauto using pairs_impl, denotes_later. Qed.

Lemma denotes_closed W k V : forall U, denotes W k V U -> closed_value U.
Proof.
  induction V as [V IH] using symbol_induction; intros U H; invert H.
  - eauto using closed_value_apps, pairs_all_right.
  - split; [constructor | eauto using closed_subst, all_closed, pairs_all_right].
  - apply method_is_function.
  - eauto using target_closed_value.
  - eauto using target_closed_value.
  - eauto using closed_value_tuple, target_values.
  - apply H1.
  - apply H0.
  - apply H3.
  - assumption.
  - assumption.
  - repeat constructor.
Qed.

Lemma denotes_value W k V U : denotes W k V U -> TL.value U.
Proof. now intros []%denotes_closed. Qed.

Lemma all_denote_closed W k Vs Us : Forall2 (denotes W k) Vs Us -> Forall closed_value Us.
Proof. induction 1; eauto using denotes_closed. Qed.

Lemma values_typed k t w V : values k t w V -> has_type w t.
Proof. apply related_are_typed. Qed.

Lemma values_own k s w V : values k (TStruct s) w V -> own w = s.
Proof. now intros []%values_data. Qed.

Lemma image_sound W k v t w V : means W v w -> values k t w V -> denotes W k (image v t) V.
Proof. destruct t; econstructor; eauto. erewrite values_own; eauto. Qed.

Lemma images_sound W k ts ws Vs : all_related k ts ws Vs ->
  forall vs, Forall2 (means W) vs ws -> Forall2 (denotes W k) (zip_with image vs ts) Vs.
Proof. induction 1; intros ? Hvs; invert Hvs; simpl; eauto using image_sound. Qed.

Lemma tuple_sound W k Vs Us : Forall2 (denotes W k) Vs Us -> denotes W k (tuple_of Vs) (tuple Us).
Proof. intros H; unfold tuple_of, tuple; rewrite (pairs_length _ _ _ H); now constructor. Qed.

Lemma parts_sound W k F V U c Vs : true_facts W F -> denotes W k V U -> parts T F V = Some (c, Vs) ->
  exists Us, U = apps (Con c) Us /\ Forall2 (denotes W k) Vs Us.
Proof.
  intros facts [| | |v i w ? Hw HV|v w ? Hw HV|v s ws Us Hw HUs| | | | | |] Hc; simpl in Hc; succeeds; eauto.
  - inversion HV as [|? s ? ? Ys inner slots|]; subst; eexists [_]; split; [reflexivity|].
    pose proof (values_own _ _ _ _ inner) as <-.
    constructor; auto. apply tuple_sound; constructor; [econstructor; eauto|]. clear HV.
    induction slots as [|? ? ? ? (? & M & ? & _ & ?)]; constructor; auto. econstructor; eauto. split; eauto.
  - pose proof (struct_of_own _ _ facts _ _ _ Hw Heqo) as <-.
    destruct (is_scalar D (own w)) eqn:Hs.
    + destruct (values_scalar _ _ _ _ _ Hs HV) as (c & -> & -> & _); eexists [_]; split; [reflexivity | auto using denotes_bare].
    + destruct (means_struct _ _ facts _ _ _ Hw Heqo Hs) as [ws shape]; rewrite shape in *; simpl in *.
      destruct (typed_fields _ _ _ _ (means_typed _ _ _ Hw)) as [declared _].
      destruct (values_struct _ _ _ _ _ _ declared HV) as (? & Us & [= <-] & -> & ?).
      eexists [_]; split; [reflexivity | eauto using denotes_fields].
  - pose proof (struct_of_own _ _ facts _ _ _ Hw Heqo) as <-; simpl.
    pose proof (images_sound W _ _ _ _ HUs _ (fields_sound _ _ _ _ Hw)) as images.
    exists Us; now rewrite (pairs_length _ _ _ images).
Qed.

Lemma items_sound W k F V U Vs : true_facts W F -> denotes W k V U -> items T F V = Some Vs ->
  exists Us, U = tuple Us /\ Forall2 (denotes W k) Vs Us.
Proof.
  unfold items; intros facts HV H; succeeds. apply same_con_eq in Heqb as ->.
  eapply parts_sound in Heqo as (Us & -> & HUs); eauto. exists Us; now rewrite (pairs_length _ _ _ HUs).
Qed.

(** * The relation *)

Lemma shaped_monotone k j ws ts p : j <= k -> forall V, shaped k ws ts p V -> shaped j ws ts p V.
Proof.
  intros ?; induction p as [p IH] using shape_induction; intros V HV; invert HV;
    econstructor; eauto using pairs_each, values_monotone, entry_monotone.
  destruct view; simpl in *; eauto using values_monotone, entry_monotone.
  destruct H3 as (? & ? & ?); eauto using held_monotone.
Qed.

Section Relation.
Variables (W : world) (k : nat).
Hypothesis lemmas : lemmas_hold T h k.

Definition decodes (decode : facts -> type -> symbol -> option term) :=
  forall F t V U v, true_facts W F -> denotes W k V U -> decode F t V = Some v ->
  exists w, means W v w /\ values k t w U.

Definition finds_entries (stands_for : facts -> N -> N -> symbol -> bool) :=
  forall F m s Y U, true_facts W F -> denotes W k Y U -> stands_for F m s Y = true -> entry k m s U.

Section Step.
Variables (decode : facts -> type -> symbol -> option term) (stands_for : facts -> N -> N -> symbol -> bool).
Hypotheses (decode_sound : decodes decode) (stands_sound : finds_entries stands_for).

Lemma all_decoded F Vs Us : true_facts W F -> Forall2 (denotes W k) Vs Us ->
  forall ts vs, all_some (decode F) ts Vs = Some vs -> exists ws, Forall2 (means W) vs ws /\ all_related k ts ws Us.
Proof.
  intros facts; induction 1 as [|V U Vs Us HV _ IH]; intros [|t ts] vs H; simpl in H; succeeds; [repeat econstructor|].
  destruct (decode_sound _ _ _ _ _ facts HV Heqo) as (w & ? & ?), (IH _ _ Heqo0) as (ws & ? & ?).
  exists (w :: ws); split; now constructor.
Qed.

Lemma decode_inner_sound F V U v : true_facts W F -> denotes W k V U -> decode_inner decode F V = Some v ->
  exists w, means W v w /\ values k (TStruct (own w)) w U.
Proof.
  unfold decode_inner; intros facts HV H; succeeds; [|invert HV; eauto].
  eapply decode_sound in H as (w & ? & ?); eauto. exists w; erewrite values_own; eauto.
Qed.

Lemma is_entry_sound F v w m Y U : true_facts W F -> means W v w -> denotes W k Y U ->
  is_entry T stands_for F v m Y = true -> entry k m (own w) U.
Proof.
  unfold is_entry; intros facts Hw HY H.
  destruct (match Y with Entry _ _ => _ | _ => _ end) eqn:given.
  - succeeds; apply same_term_eq in given as <-; invert HY. erewrite (means_unique _ _ w); eauto.
  - apply (each_type _ _ facts _ _ _ Hw) in H; eapply stands_sound; [|eauto|exact H].
    eapply facts_more; simpl; eauto.
Qed.

Lemma decode_struct_sound F s V U v : true_facts W F -> denotes W k V U -> decode_struct T decode F s V = Some v ->
  exists w, means W v w /\ values k (TStruct s) w (App (Con (Named (TStruct s))) U).
Proof.
  unfold decode_struct; intros facts HV H.
  destruct (match V with Fields _ => _ | _ => _ end) eqn:given; [|clear given]; succeeds.
  - inversion HV as [| | | | |? r ws Us Hw| | | | | |]; subst.
    pose proof (is_struct_own _ _ facts _ _ _ Hw Heqb) as <-; destruct (typed_fields _ _ _ _ (means_typed _ _ _ Hw)).
    eexists; split; eauto. eapply red_rel_struct; eauto.
  - inversion HV as [| | | | | | | | | | |? c Hw]; subst. pose proof (is_struct_own _ _ facts _ _ _ Hw Heqb) as <-.
    eexists; split; eauto. eapply red_rel_scalar, means_allowed, Hw.
  - destruct (items_sound _ _ _ _ _ _ facts HV Heqo0) as (Us & -> & HUs). eapply all_decoded in Heqo1 as (ws & ? & ?); eauto.
    assert (values k (TStruct s) (Struct s ws) (tagged (TStruct s) Us)) by (econstructor; eauto).
    eauto 6 using means_built, values_typed.
Qed.

Lemma decode_iface_sound F i V U v : true_facts W F -> denotes W k V U ->
  decode_iface T decode stands_for F i V = Some v ->
  exists w, means W v w /\ values k (TIface i) w (App (Con (Named (TIface i))) U).
Proof.
  unfold decode_iface; intros facts HV H; succeeds.
  destruct (items_sound _ _ _ _ _ _ facts HV Heqo) as (Us & -> & HUs). inversion HUs as [|? ? Ys Zs ? HYs]; subst.
  eapply decode_inner_sound in Heqo0 as (w & Hw & ?); eauto. exists w; split; auto.
  eapply is_of_type_sound, type_own in Heqb as [_ Hsub]; eauto. inversion Hsub as [|? ? has_all]; subst. eapply red_rel_iface; eauto.
  apply all2_pairs in Heqb0; clear HUs HV Heqo; revert Zs HYs.
  induction Heqb0 as [|R Y ? ? HY]; intros ? HYs; invert HYs; invert has_all; constructor; auto.
  eapply is_entry_sound in HY as (? & M & HM & ?); eauto. split; auto. exists M; repeat split; auto.
  match goal with has_R : has _ _ _ |- _ => apply has_struct in has_R as (? & ? & ?) end; congruence.
Qed.

Lemma decode_step_sound : decodes (decode_step T decode stands_for).
Proof.
  intros F t V U v facts HV H; unfold decode_step in H; succeeds; invert HV; eauto.
  3: eexists; split; eauto; erewrite <- (is_struct_own _ _ facts _ _ s); eauto.
  all: apply same_con_eq in Heqb as ->; match goal with one : Forall2 _ _ _ |- _ => invert one end.
  all: match goal with none : Forall2 _ [] _ |- _ => invert none end.
  - eapply decode_struct_sound; eauto.
  - eapply decode_iface_sound; eauto.
Qed.

Lemma is_view_sound F view v w t V U : true_facts W F -> means W v w -> denotes W k V U ->
  is_view T decode stands_for F view v t V = true -> in_view T h k view w t U.
Proof.
  intros facts Hw HV H; destruct view; simpl in *; unfold is_equal in H; succeeds.
  - eapply decode_sound in Heqo as (u & ? & ?); eauto. erewrite (equal_sound _ _ facts _ _ w u); eauto.
  - eapply decode_inner_sound in Heqo as (u & ? & ?); eauto. erewrite (equal_sound _ _ facts _ _ w u); eauto.
  - invert HV; erewrite (equal_sound _ _ facts _ _ w); eauto.
  - eauto using is_entry_sound.
  - invert HV; erewrite (equal_sound _ _ facts _ _ w w0); eauto.
Qed.

Lemma fits_sound F vs ws ts p : true_facts W F -> Forall2 (means W) vs ws -> Forall2 has_type ws ts ->
  forall V U, denotes W k V U -> fits T decode stands_for F vs ts p V = true -> shaped k ws ts p U.
Proof.
  intros facts Hvs Hws.
  assert (all : forall ps Vs Us,
    Forall (fun p => forall V U, denotes W k V U -> fits T decode stands_for F vs ts p V = true -> shaped k ws ts p U) ps ->
    Forall2 (denotes W k) Vs Us -> all2 (fits T decode stands_for F vs ts) ps Vs = true -> Forall2 (shaped k ws ts) ps Us).
  { intros ps Vs Us IH; revert Vs Us; induction IH; intros ? ? [] Hall; simpl in Hall; succeeds; eauto. }
  induction p as [[| | | | |t| |x fs view] IH] using shape_induction; intros V U HV H; simpl in H.
  - constructor; eauto using denotes_closed.
  - succeeds; invert HV; constructor.
  - succeeds; apply literals_eq in H as <-; invert HV. injection (literal_sound _ _ facts _ _ _ H0 Heqo) as ->; constructor.
  - succeeds; apply same_con_eq in Heqb as <-. eapply parts_sound in Heqo as (Us & -> & ?); eauto using shaped_data.
  - succeeds; apply same_exp_eq in Heqb as <-. invert HV; eauto using shaped_closure.
  - destruct (decode F t V) eqn:decoded; [|easy]. eapply decode_sound in decoded as (w & _ & ?); eauto using shaped_related.
  - constructor; eauto.
  - succeeds; eapply operand_sound in Heqo as (? & ? & ? & ? & ? & ? & ?); eauto using shaped_part, is_view_sound.
Qed.

Lemma stands_step_sound : finds_entries (stands_step T decode stands_for).
Proof.
  intros F m s Y U facts HY H.
  assert (by_lemma : existsb (fun L => if of_argument L then false else fits T decode stands_for F [] [] (of_function L) Y)
    (claims_about T m s) = true ->
    entry k m s U).
  { clear H; rewrite ask2_eq; intros (L & listed & H)%existsb_exists.
    apply filter_In in listed as [[Hin ?]%filter_In ?]; apply (lemmas k) in Hin; auto. unfold lemma_holds in *; succeeds.
    eapply Hin, fits_sound; eauto. }
  destruct Y; auto; clear by_lemma; simpl in H; succeeds; invert HY; auto.
  erewrite <- (is_struct_own _ _ facts _ _ s); eauto.
Qed.

Lemma find_operand_sound F x t p : true_facts W F ->
  forall V U v, denotes W k V U -> find_operand T decode F x t p V = Some v -> exists w, means W v w.
Proof.
  intros facts; induction p as [[| | |c ps|ps B| | |] IH] using shape_induction; intros V U v HV H; simpl in H; succeeds.
  1: eapply parts_sound in Heqo as (Us & _ & HUs); eauto.
  2: inversion HV as [|? ? Us HUs| | | | | | | | | |]; subst.
  1, 2: clear HV; revert ps IH H; induction HUs; intros ? [] found; succeeds; eauto.
  - eapply decode_sound in H as (? & ? & _); eauto.
  - eapply decode_inner_sound in H as (? & ? & _); eauto.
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
  destruct HU as (Y & V & held); pose proof held as (? & ? & _); eauto using denotes_held, denotes_inner, denotes_entry.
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
