(** Well-typed values, type safety, and what Effects.v finds. Safety is read off Lemma 1. *)

From Coq Require Import List Arith Bool Lia Classical_Prop.
From Featherstep.Spec Require Import Reduction TL FG Typing Values Repaired Layouts LayoutRelation LayoutTranslation.
From Featherstep.Facts Require Import ReductionFacts TLFacts FGFacts TypingFacts ValueFacts Lists.
From Featherstep.Computing Require Import Effects Tables.
From Featherstep.Translation Require Import TranslateFacts Primitives Closure Equivalence.
From Featherstep.Soundness Require Import Invariant.
Import ListNotations.

Section Safety.
Variable D : decls.
Notation has_type := (has_type D).
Notation runs := (steps (FG.step D)).

Lemma type_weaken w t u : has_type w t -> subtype D t u -> has_type w u.
Proof. intros [] ?; econstructor; eauto using subtype_trans. Qed.

Lemma type_own w t : has_type w t -> has_type w (TStruct (own w)) /\ subtype D (TStruct (own w)) t.
Proof. intros []; split; auto; econstructor; eauto using sub_refl. Qed.

Lemma own_type w s : has_type w (TStruct s) -> own w = s.
Proof. intros [_ H]%type_own; now inversion H. Qed.

Lemma type_struct w s ts : declaration D s = Some ts -> has_type w (TStruct s) ->
  exists ws, w = Struct s ws /\ Forall2 has_type ws ts.
Proof.
  intros Hs H; pose proof (own_type _ _ H) as <-; destruct H as [? us|? ? ?%allowed_no_struct]; simpl in *; [|congruence].
  replace ts with us by congruence; eauto.
Qed.

Lemma type_scalar w t : has_type w t -> is_scalar D (own w) = true -> exists c, w = Literal c /\ is_allowed D c = true.
Proof. intros [? ? ? ? Hs|]; simpl; eauto. unfold declaration in Hs; now destruct is_scalar. Qed.

Lemma typed_fields s ws t : has_type (Struct s ws) t -> declaration D s = Some (fields D s) /\ Forall2 has_type ws (fields D s).
Proof. inversion 1 as [? ? ? ? Hs|]; subst; now rewrite (declaration_fields _ _ _ Hs). Qed.

Lemma typed_is_value w : forall t, has_type w t -> FG.value w.
Proof.
  induction w as [|o ws IH] using FGFacts.exp_induction; inversion 1 as [? ts ? ? _ Hws|]; subst; constructor.
  clear H H0; induction Hws; invert IH; eauto.
Qed.

Lemma typed_are_values ws ts : Forall2 has_type ws ts -> Forall FG.value ws.
Proof. induction 1; eauto using typed_is_value. Qed.

Lemma related_are_typed L entry :
  (forall t v V, values L D entry t v V -> has_type v t) /\
  (forall ts vs Vs, all_related L D entry ts vs Vs -> Forall2 has_type vs ts).
Proof. apply values_mutual; eauto using type_weaken, struct_has_type, scalar_has_type, sub_refl. Qed.

Lemma call_steps m s M ws : lookup D m s = Some M -> Forall2 has_type ws (variables M) ->
  FG.step D (Node (OCall m) ws) (FG.subst ws (body M)).
Proof.
  intros HM H; destruct (lookup_some _ _ _ _ HM) as (_ & <- & _).
  inversion H as [|? ? ? ? Hw]; subst; rewrite <- (own_type _ _ Hw) in HM.
  eauto using fg_call_value, typed_is_value, typed_are_values.
Qed.

(** * Structs with no values *)

Lemma structs_of_in X empty s t : In s (structs_of D X empty t) -> subtype D (TStruct s) t.
Proof. unfold structs_of; destruct t; rewrite ?remembered_eq; intros [_ H]%filter_In; succeeds; now apply subtypeb_spec. Qed.

Lemma suspects_complete (s : N) Rs : s < length (structs D) -> Forall (has D (TStruct s)) Rs -> In s (suspects D Rs).
Proof.
  unfold suspects; intros declared%in_names; induction 1 as [|R Rs (M & (? & <- & _)%lookup_some & <-)%has_struct _ IH]; [assumption|].
  cbn [fold_right]; destruct (_ <? _)%N; [|assumption]. unfold offering; rewrite !grouped_eq; apply in_map.
  rewrite !filter_In, !N.eqb_refl, in_flat_map; repeat split. exists (receiver M); now rewrite grouped_eq, filter_In, N.eqb_refl.
Qed.

Lemma structs_of_complete X empty : are_empty D X (structs_of D X empty) empty = true ->
  forall w t, has_type w t -> In (own w) (structs_of D X empty t).
Proof.
  intros Hempty w; induction w as [|o ws IH] using FGFacts.exp_induction; intros t H.
  { inversion H. }
  destruct (type_own _ _ H) as [own_typed Hsub].
  assert (kept : (if negb (set_of empty (own (Node o ws))) then Table.subtypeb X (TStruct (own (Node o ws))) t else false) = true).
  { untable; destruct (member _ empty) eqn:Hin; [exfalso | now apply subtypeb_spec].
    apply member_in, (proj1 (forallb_forall _ _) Hempty) in Hin; cbv beta in Hin; untable; destruct declaration as [ts|] eqn:Hs; [|easy].
    apply existsb_exists in Hin as (u & [f Hf]%In_nth_error & none). destruct (type_struct _ _ _ Hs own_typed) as (? & [= _ <-] & Hws).
    destruct (pairs_right _ _ _ _ _ Hws Hf) as (w & Hw%nth_error_In & Hu).
    apply (proj1 (Forall_forall _ _) IH _ Hw) in Hu. now destruct (structs_of D X empty u). }
  unfold structs_of; destruct t; rewrite ?remembered_eq; apply filter_In; (split; [|exact kept]); invert Hsub; [now left|].
  untable; apply suspects_complete; [|assumption].
  destruct H as [? ? ? ? Hs%declaration_nth | ? ? [[_ Hs]%scalar_declared _]%andb_prop]; [apply nth_error_Some; simpl; congruence | assumption].
Qed.

(** * Type safety *)

Hypothesis typed_methods : Forall (t_func D) (methods D).
Notation Phi := (translate_methods paper D).
Notation entry k := (entry_at paper D Phi Source k).

Lemma paper_related k : red_rel_decls paper D Phi Source k.
Proof. now apply method_equivalence, methods_translated. Qed.

Lemma typed_has_image k w : forall t, has_type w t -> exists V, values paper D (entry k) t w V.
Proof.
  induction w as [|o ws IH] using FGFacts.exp_induction; intros t H.
  { inversion H. }
  assert (exists V, values paper D (entry k) (TStruct (own (Node o ws))) (Node o ws) V) as [V HV].
  { inversion H as [s ts ? ? Hs Hws _|]; subst; [|eauto using red_rel_scalar].
    enough (exists Vs, all_related paper D (entry k) ts ws Vs) as [Vs ?] by eauto using red_rel_struct.
    clear H Hs; induction Hws as [|w u ws ts Hw _ rest]; [repeat econstructor|].
    inversion IH as [|? ? first others]; destruct (first _ Hw), (rest others); eauto using more_related. }
  apply type_own in H as [_ Hsub]; revert HV Hsub; generalize (own (Node o ws)); intros s HV Hsub.
  inversion Hsub as [|? i Hi]; subst; eexists; [exact HV|].
  apply (red_rel_iface _ _ _ _ s _ V (map (fun R => Meth (name R) s) (dictionary D i))); auto.
  cbn; induction Hi as [|R ? (M & ? & ?)%has_struct]; constructor; auto.
  split; [apply method_is_function | exists M; repeat split; auto; now apply paper_related].
Qed.

Lemma have_images k ws ts : Forall2 has_type ws ts -> exists Vs, all_related paper D (entry k) ts ws Vs.
Proof. induction 1 as [|? ? ? ? [V ?]%(typed_has_image k) _ [Vs ?]]; eauto using all_related. Qed.

Lemma primitive_typed p t u ws : result_type D p t = Some u -> Forall2 has_type ws (repeat t (operands p)) ->
  match FG.primitive p ws with
  | Gives c => has_type (Literal c) u
  | Fails => p = PDiv \/ p = PRem
  | Writes _ q => exists i, p = PPrint i /\ q = PPrint (S i)
  | Undefined => False
  end.
Proof.
  intros Hu [Vs [_ H]%(same_primitive paper _ _ eq_refl _ _ _ _ _ Hu)]%(have_images 0).
  destruct FG.primitive; try assumption. eapply related_are_typed, H.
Qed.

Definition is_safe r t := has_type r t \/ FG.panic D r \/ exists b e, FG.writes b r e.

Lemma safety G e t ws n r : typed D G e t -> Forall2 has_type ws G -> ends (FG.step D) n (FG.subst ws e) r -> is_safe r t.
Proof.
  intros He [Vs HVs]%(have_images (S n)) Hr.
  assert (exists Gamma, map fst Gamma = G /\ red_rel_vb paper D (entry (S n)) Gamma ws Vs) as (Gamma & HG & ?).
  { clear He Hr; induction HVs as [|u ? ? ? ? ? ? _ (Gamma & <- & ?)]; [exists []; auto using vb_empty|].
    exists ((u, 0) :: shift 1 Gamma); simpl; rewrite shift_types; auto using vb_let. }
  apply (translate_follows paper) with (G := Gamma) in He; [|assumption].
  edestruct (proj1 (expression_equivalence paper D Phi Source eq_refl) _ _ _ _ He (S n)) as (m & s & ? & ? & Hs & _ & alike);
    [eassumption | apply paper_related | exists n, r; auto |].
  destruct (ends_unique _ (FGFacts.deterministic D) _ _ _ _ _ Hr Hs) as [_ <-]; unfold is_safe.
  destruct alike as [[?%related_are_typed|(? & ? & _ & ? & _)]%results_cases|[]]; eauto.
Qed.

Lemma call_safety m s : each_call D m s (fun call t => forall n r, ends (FG.step D) n call r -> is_safe r t).
Proof.
  intros M ws HM Hws n r Hr; pose proof (method_typed _ _ _ _ typed_methods HM) as Hbody; invert Hbody.
  apply (ends_after _ (FGFacts.deterministic D) _ _ _ _ _ (steps_one _ _ _ (call_steps _ _ _ _ HM Hws))) in Hr as [_ Hr].
  eapply (safety (variables M) _ t) in Hr as [|]; unfold is_safe; eauto using type_weaken.
Qed.

Lemma preservation G e t ws n w : typed D G e t -> Forall2 has_type ws G ->
  runs n (FG.subst ws e) w -> FG.value w -> has_type w t.
Proof.
  intros He Hws Hw value; edestruct safety as [|[?%FGFacts.panic_not_value|(? & ? & ?%FGFacts.writes_not_value)]];
    eauto; try contradiction. split; eauto using FGFacts.value_normal.
Qed.

(** The method that a well-typed call enters. *)
Lemma dispatch w t R ws : has_type w t -> has D t R -> Forall2 has_type ws (params R) ->
  exists M, lookup D (name R) (own w) = Some M /\ signature M = R /\ Forall2 has_type (w :: ws) (variables M).
Proof.
  intros [? Hsub]%type_own HR ?.
  assert (has D (TStruct (own w)) R) as (M & HM & <-)%has_struct.
  { inversion Hsub as [|? i Hi]; subst; auto. apply find_some in HR as [? _]. now apply (proj1 (Forall_forall _ _) Hi). }
  exists M; repeat split; auto. apply lookup_some in HM as (_ & HM & _); unfold variables; rewrite HM; auto.
Qed.

Lemma all_named_lookup m s test M : all_named D m test = true -> lookup D m s = Some M -> test M = true.
Proof.
  intros H (HM & _ & <-)%lookup_some; apply (proj1 (forallb_forall _ _) H) in HM. now rewrite N.eqb_refl in HM.
Qed.

(** * Methods that always return *)

Fixpoint size w := match w with Node _ ws => S (list_sum (map size ws)) | _ => 0 end.

Lemma size_part o ws f w : nth_error ws f = Some w -> size w < size (Node o ws).
Proof. intros (? & ? & ->)%nth_error_In%in_split; simpl; rewrite map_app, list_sum_app; simpl; lia. Qed.

Lemma operands_run o es ws : Forall2 (fun e w => (exists n, runs n e w) /\ FG.value w) es ws ->
  forall vs, Forall FG.value vs -> exists n, runs n (Node o (vs ++ es)) (Node o (vs ++ ws)).
Proof.
  induction 1 as [|e w es ws [[n Hn] ?] _ IH]; intros vs Hvs; [eauto using steps_zero|].
  destruct (IH (vs ++ [w])) as [m Hm]; [apply Forall_app; auto|]. rewrite <- !app_assoc in Hm.
  exists (n + m); eapply steps_trans; [|exact Hm].
  exact (steps_lift _ _ _ _ _ (proj1 (node_context D o vs es Hvs)) Hn).
Qed.

Lemma first_runs o e es n w j r : runs n e w -> runs j (Node o (w :: es)) r -> runs (n + j) (Node o (e :: es)) r.
Proof. intros H; apply steps_trans. exact (steps_lift _ _ _ _ _ (proj1 (first_context D _ es)) H). Qed.

Lemma harmless_returns m known w :
  (forall n M u us, lookup D n (own u) = Some M -> Forall2 has_type (u :: us) (variables M) ->
     (n = m /\ size u < size w) \/ In n known -> returns_at D (Call u n us) (result (signature M))) ->
  forall G,
  (forall e t, typed D G e t -> forall this ws, Forall2 has_type ws G -> nth_error ws this = Some w ->
     is_harmless m known this e = true ->
     exists n r, runs n (FG.subst ws e) r /\ has_type r t /\
       (is_rooted this e = true -> size r <= size w) /\ (is_part this e = true -> size r < size w)) /\
  (forall es ts, typed_below D G es ts -> forall this ws, Forall2 has_type ws G -> nth_error ws this = Some w ->
     forallb (is_harmless m known this) es = true ->
     exists rs, Forall2 (fun e r => (exists n, runs n e r) /\ FG.value r) (map (FG.subst ws) es) rs /\
       Forall2 has_type rs ts).
Proof.
  intros callees; apply typed_mutual; intros G; cbn [FG.subst close map is_harmless hd].
  - intros x t Hx this ws Henv Hthis _; destruct (pairs_right _ _ _ _ _ Henv Hx) as (r & Hr & ?).
    exists 0, r; rewrite (nth_error_nth _ _ _ Hr); repeat split; auto using steps_zero; try easy.
    intros ->%Nat.eqb_eq; now replace r with w by congruence.
  - intros s ts es Hs _ IH this ws Henv Hthis [H _]%andb_prop. destruct (IH _ _ Henv Hthis H) as (rs & Hrs & ?).
    destruct (operands_run (OStruct s) _ _ Hrs []) as [n ?]; auto.
    exists n, (Struct s rs); repeat split; try easy. econstructor; eauto using sub_refl.
  - intros e s ts f t _ IH Hs Hf this ws Henv Hthis [[H _]%andb_prop _]%andb_prop.
    destruct (IH _ _ Henv Hthis H) as (n & ? & Hn & (fs & -> & Hfs)%(type_struct _ _ _ Hs) & smaller & _).
    destruct (pairs_right _ _ _ _ _ Hfs Hf) as (r & Hr & ?); pose proof (size_part (OStruct s) _ _ _ Hr).
    exists (n + 1), r; split; [|split; auto; split; intros ?%smaller; lia].
    eauto 6 using first_runs, steps_one, fg_redex, fg_field, typed_are_values.
  - intros e t R es _ IH HR _ IHs this ws Henv Hthis [[He Hes]%andb_prop allowed]%andb_prop.
    destruct (IH _ _ Henv Hthis He) as (n & u & ? & Hu & _ & smaller), (IHs _ _ Henv Hthis Hes) as (us & Hus & typed_us).
    destruct (dispatch _ _ _ _ Hu HR typed_us) as (M & HM & <- & typed_call).
    destruct (callees _ _ _ _ HM typed_call) as (i & r & ? & ?).
    { destruct (N.eqb_spec (name (signature M)) m); [auto | right; now apply member_in]. }
    edestruct (operands_run (OCall (name (signature M)))) with (vs := @nil FG.exp) as [j Hj]; [|constructor|].
    { apply Forall2_cons with (y := u); eauto using typed_is_value. }
    exists (j + i), r; repeat split; try easy. eapply steps_trans; eauto.
  - intros; succeeds.
  - intros; succeeds.
  - intros c ? ? ? _ _ _; exists 0, (Literal c); repeat split; try easy; constructor; auto using sub_refl.
  - intros p t u es Hu _ IH this ws Henv Hthis [H Hp]%andb_prop. destruct (IH _ _ Henv Hthis H) as (rs & Hrs & typed_rs).
    destruct (operands_run (OPrim p t) _ _ Hrs []) as [n ?]; auto. pose proof (primitive_typed _ _ _ _ Hu typed_rs) as typed.
    destruct (FG.primitive p rs) as [c| | |] eqn:?; [|now destruct typed; subst | now destruct typed as (? & -> & _) | easy].
    exists (n + 1), (Literal c); repeat split; try easy. eauto 6 using steps_trans, steps_one, fg_redex, fg_prim, typed_are_values.
  - intros; succeeds.
  - intros e t rest u _ _ IH _ IHrest this ws Henv Hthis [He Hrest]%andb_prop.
    destruct (IH _ _ Henv Hthis He) as (? & Hv & typed_v); inversion Hv as [|? v ? ? [[n ?] ?]]; subst; invert typed_v.
    destruct (IHrest (S this) (v :: ws)) as (? & Hr & typed_r); auto; [simpl; now rewrite Hrest|].
    invert typed_r; inversion Hr as [|? r ? ? [[j ?] _]]; subst.
    do 2 eexists; split; [eapply first_runs, steps_more; eauto using fg_redex, fg_let | easy].
  - intros e a b u Hbool _ IH this ws Henv Hthis [[He _]%andb_prop [Ha Hb]%andb_prop]%andb_prop.
    destruct (IH _ _ Henv Hthis) as (? & Hrs & typed_rs); [simpl; now rewrite He, Ha, Hb|].
    inversion typed_rs as [|v ? ? ? Hv typed_ab]; inversion typed_ab as [|x1 ? ? ? ? typed_b]; invert typed_b; subst.
    inversion Hrs as [|? ? ? ? [[n ?] _] Hab]; inversion Hab as [|? ? ? ? [[i ?] _] Hlast]; inversion Hlast as [|? ? ? ? [[j ?] _]]; subst.
    pose proof (own_type _ _ Hv) as is_bool; destruct (type_scalar _ _ Hv) as ([| |[]] & -> & _); try easy; [congruence|..].
    all: do 2 eexists; split; [eapply first_runs, steps_more; [eassumption | apply fg_redex, fg_if | eassumption] | easy].
  - eauto.
  - intros e t u es us _ IH ? _ IHs this ws Henv Hthis [He Hes]%andb_prop.
    destruct (IH _ _ Henv Hthis He) as (n & r & ? & ? & _), (IHs _ _ Henv Hthis Hes) as (rs & ? & ?).
    exists (r :: rs); split; constructor; eauto using typed_is_value, type_weaken.
Qed.

Lemma always_returns names : always_return D names = true ->
  forall m s, In m names -> each_call D m s (returns_at D).
Proof.
  induction names as [|m known IH]; [easy|]; intros [harmless others]%andb_prop n s [<-|]; [|now apply IH].
  enough (forall i w, size w < i -> forall s M ws, lookup D m s = Some M ->
    Forall2 has_type (w :: ws) (variables M) -> returns_at D (Call w m ws) (result (signature M))) as by_size.
  { intros M [|w ws] ? Hws; [inversion Hws | eapply by_size; eauto]. }
  clear s; induction i as [|i smaller]; [lia|]; intros w ? s M ws HM Hws.
  pose proof (method_typed _ _ _ _ typed_methods HM) as Hbody; inversion Hbody as [|? t ? ? ? He]; subst.
  eapply (harmless_returns m known w) with (this := 0) (ws := w :: ws) in He as (n & r & ? & ? & _).
  - exists (S n), r; eauto using steps_more, call_steps, type_weaken.
  - intros n N u us HN Hus [[-> ?]|]; [eapply smaller; eauto; lia | eapply IH; eauto].
  - exact Hws.
  - reflexivity.
  - exact (all_named_lookup _ _ _ _ harmless HM).
Qed.

(** * Methods that never return *)

Lemma operands_finish o w es : FG.value w -> forall vs n, Forall FG.value vs -> runs n (Node o (vs ++ es)) w ->
  exists ws m, Forall2 (fun e v => exists i, i <= n /\ runs i e v /\ FG.value v) es ws /\
    m <= n /\ runs m (Node o (vs ++ ws)) w.
Proof.
  intros Hw; induction es as [|e es IH]; intros vs n Hvs H; [exists [], n; auto|].
  destruct (operand_finishes _ _ _ _ _ _ _ H Hw Hvs) as (i & v & ? & Hv & ?).
  destruct (ends_after _ (FGFacts.deterministic D) _ _ _ _ _
    (steps_lift _ _ _ _ _ (proj1 (node_context D o vs es Hvs)) Hv) (conj H (FGFacts.value_normal D _ Hw))) as (_ & rest & _).
  destruct (IH (vs ++ [v]) (n - i)) as (ws & m & Hws & ? & Hm); [apply Forall_app; auto | now rewrite <- app_assoc|].
  rewrite <- app_assoc in Hm; exists (v :: ws), m; repeat split; auto; [|lia]. constructor; eauto.
  eapply pairs_impl; [|exact Hws]; intros ? ? (j & ? & ?); exists j; split; auto; lia.
Qed.

Lemma operands_typed G o es t : typed D G (Node o es) t -> Forall (fun e => exists u, typed D G e u) es.
Proof.
  assert (forall es ts, typed_below D G es ts -> Forall (fun e => exists u, typed D G e u) es) by (induction 1; eauto).
  inversion 1 as [| | | | | | | | | |? ? ? ? _ all]; subst; eauto. invert all; eauto.
Qed.

Lemma never_returns ms : never_return D ms = true -> forall n m s, listed ms m s = true ->
  each_call D m s (fun call _ => forall w, runs n call w -> ~ FG.value w).
Proof.
  intros Hms n; induction n as [n sooner] using lt_wf_ind; intros m s is_listed M ws HM Hws w Hw value.
  destruct (ends_after _ (FGFacts.deterministic D) _ _ _ _ _ (steps_one _ _ _ (call_steps _ _ _ _ HM Hws))
    (conj Hw (FGFacts.value_normal D _ value))) as (? & Hbody & _).
  pose proof (method_typed _ _ _ _ typed_methods HM) as typed_body; inversion typed_body as [|? t ? ? ? He _ _]; subst.
  destruct (lookup_some _ _ _ _ HM) as (calls & <- & <-).
  apply (proj1 (forallb_forall _ _) Hms) in calls; rewrite is_listed in calls.
  assert (n - 1 < n) as below by lia; clear Hw typed_body; revert Hws He calls Hbody below value.
  generalize (variables M) as G, (n - 1) as i; revert t w ws.
  induction (body M) as [|o es IHo IH] using code_induction; [easy|]; intros t w ws G i Hws He calls Hw below value.
  destruct (operands_finish (close ws o) w _ value [] i (Forall_nil _) Hw) as (vs & j & Hvs & ? & Hj).
  apply orb_prop in calls as [(e & Hin & calls)%existsb_exists | calls].
  - destruct (proj1 (Forall_forall _ _) (operands_typed _ _ _ _ He) _ Hin) as [u ?].
    destruct (In_nth_error _ _ Hin) as [x Hx%(map_nth_error (FG.subst ws))].
    destruct (pairs_left _ _ _ _ _ Hvs Hx) as (v & _ & l & ? & ? & ?).
    eapply (proj1 (Forall_forall _ _) IH _ Hin u v ws G l); eauto; lia.
  - assert (next : forall x, FG.step D (Node (close ws o) vs) x -> exists l, l < n /\ runs l x w).
    { intros x Hx%steps_one; destruct (ends_after _ (FGFacts.deterministic D) _ _ _ _ _ Hx (conj Hj (FGFacts.value_normal D _ value))) as (_ & ? & _).
      exists (j - 1); split; [lia | assumption]. }
    destruct o as [| |m| | | | |r ? ? rest|? ? a b]; try easy; cycle 1.
    { inversion He as [| | | | | | | | |? ? ? ? _ Hbound Hrest|]; invert Hbound; invert Hrest; subst.
      inversion Hvs as [|? v ? ? (? & _ & ? & ?) none]; invert none; subst.
      edestruct next as (l & ? & ?); [now apply fg_redex, fg_let|].
      eapply (Forall_inv IHo _ w (v :: ws)); cycle 1; eauto. eauto using preservation, type_weaken. }
    { inversion He as [| | | | | | | | | |? ? ? ? Hbool Hall]; inversion Hall as [|? ? ? ? ? ? ? Hab]; inversion Hab as [|? ? ? ? ? ? ? Hb].
      invert Hb; subst; inversion Hvs as [|? v ? ? (? & _ & ? & ?) none]; invert none; subst.
      assert (Hv : has_type v (TStruct 2)) by eauto using preservation, type_weaken. apply andb_prop in calls as [].
      pose proof (own_type _ _ Hv) as is_bool; destruct (type_scalar _ _ Hv) as ([| |truth] & -> & _); try easy; [congruence|].
      edestruct next as (l & ? & ?); [apply fg_redex, fg_if|].
      destruct truth; [eapply (Forall_inv IHo _ w ws) | eapply (Forall_inv (Forall_inv_tail IHo) _ w ws)]; eauto. }
    clear next; inversion He as [| | |e u R args Hrecv HR Hargs| | | | | | |]; subst.
    inversion Hvs as [|? v ? us (? & _ & ? & ?) Hus]; subst.
    assert (Hv : has_type v u) by eauto using preservation.
    assert (typed_us : Forall2 has_type us (params R)).
    { clear - Hargs Hus Hws typed_methods; revert us Hus.
      induction Hargs; intros ? Hus; inversion Hus as [|? ? ? ? (? & _ & ? & ?)]; eauto using preservation, type_weaken. }
    destruct (dispatch _ _ _ _ Hv HR typed_us) as (N & HN & _ & typed_call).
    refine (sooner j _ _ _ _ _ _ HN typed_call _ Hj value); [lia|].
    simpl hd in calls; rewrite (type_of_typed _ _ _ _ Hrecv) in calls; destruct u.
    + now rewrite (own_type _ _ Hv).
    + apply (all_named_lookup _ _ _ _ calls) in HN as listed_too. now apply lookup_some in HN as (_ & <- & _).
Qed.

End Safety.

Lemma scoped_closed E : forall d, is_scoped d E = true -> closed_at d E.
Proof.
  induction E as [| | | | |E clauses ? IH| | |] using TLFacts.exp_induction; intros d H; simpl in H; succeeds;
    auto using closed_meth, closed_con, closed_app, closed_lam, closed_lit, closed_op, closed_branch.
  - now apply closed_var, Nat.ltb_lt.
  - apply closed_case; auto. rewrite forallb_forall, Forall_forall in *.
    intros [[c n] B] Hin; apply (IH _ Hin), (H0 _ Hin).
Qed.
