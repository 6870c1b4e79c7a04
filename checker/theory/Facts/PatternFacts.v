(** Facts about filled forms and patterns, whatever the layout. *)

From Coq Require Import List Arith Bool Lia FinFun.
From Featherstep.Spec Require Import FG TL Layouts Matching LayoutCoercions.
From Featherstep.Facts Require Import Lists TLFacts.
Import ListNotations.

Lemma forms_induction (P : list form -> Prop) : P [] -> (forall fs, P fs -> P (One :: fs)) -> (forall fs, P fs -> P (Many :: fs)) ->
  (forall h gs fs, P gs -> P fs -> P (Form h gs :: fs)) -> forall fs, P fs.
Proof.
  intros none one many made; enough (forall f fs, P fs -> P (f :: fs)) by (induction fs; auto).
  fix IH 1; intros [| |h gs] fs H; [apply one, H | apply many, H | apply made; [|exact H]]. induction gs; [apply none | now apply IH].
Qed.

Lemma patterns_induction (P : list pattern -> Prop) : P [] -> (forall x ps, P ps -> P (Hole x :: ps)) ->
  (forall c qs ps, P qs -> P ps -> P (Made c qs :: ps)) -> forall ps, P ps.
Proof.
  intros none hole made; enough (forall p ps, P ps -> P (p :: ps)) by (induction ps; auto).
  fix IH 1; intros [x|c qs] ps H; [apply hole, H | apply made; [|exact H]]. induction qs; [apply none | now apply IH].
Qed.

Lemma same_forms_eq fs : forall gs, all2 same_form fs gs = true -> fs = gs.
Proof. induction fs using forms_induction; intros [|[] ?] same; simpl in same; succeeds; repeat f_equal; auto. Qed.

Notation fills made one many := (flat_map (fill made one many)).
Notation all_holes := (flat_map holes_in).

(** * Filling *)

Lemma fill_filled {A} made (one : A) many f : f <> Many -> fills made one many [f] = [filled made one many f].
Proof. now destruct f. Qed.

Section Related.
Context {A B} (R : A -> B -> Prop) (made : head -> list A -> A) (made' : head -> list B -> B).
Hypothesis made_related : forall h l m, Forall2 R l m -> R (made h l) (made' h m).

Lemma fills_related a b l m fs : R a b -> Forall2 R l m -> Forall2 R (fills made a l fs) (fills made' b m fs).
Proof. intros ? ?; induction fs using forms_induction; simpl; auto using Forall2_app. Qed.

Lemma filled_related a b l m f : R a b -> Forall2 R l m -> R (filled made a l f) (filled made' b m f).
Proof. destruct f; simpl; auto using fills_related. Qed.

End Related.

Section Mapped.
Context {A B} (g : A -> B) (made : head -> list A -> A) (made' : head -> list B -> B).
Hypothesis made_mapped : forall h l, g (made h l) = made' h (map g l).

Lemma fills_mapped a l fs : map g (fills made a l fs) = fills made' (g a) (map g l) fs.
Proof. induction fs using forms_induction; simpl; rewrite ?map_app, ?made_mapped; congruence. Qed.

Lemma filled_mapped a l f : g (filled made a l f) = filled made' (g a) (map g l) f.
Proof. destruct f; simpl; auto. now rewrite made_mapped, fills_mapped. Qed.

End Mapped.

Section All.
Context {A} (P : A -> Prop) (made : head -> list A -> A).
Hypothesis made_has : forall h l, Forall P l -> P (made h l).

Lemma fills_all a l fs : P a -> Forall P l -> Forall P (fills made a l fs).
Proof. intros ? ?; induction fs using forms_induction; simpl; auto. now apply Forall_app. Qed.

Lemma filled_all a l f : P a -> Forall P l -> P (filled made a l f).
Proof. destruct f; simpl; auto using fills_all. Qed.

End All.

(** Putting the tagged part for itself changes nothing. *)
Lemma fills_but_tag {A} (Y : A) made made' a l fs : (forall h parts, h <> Tag -> made' h parts = made h parts) ->
  Forall (fun gs => Y = made Tag (fills made a l gs)) (flat_map (headed Tag) fs) ->
  fills (but_tag Y made') a l fs = fills made a l fs.
Proof.
  intros others; induction fs as [| | |h gs fs inside rest] using forms_induction; cbn [flat_map fill headed app]; intros H;
    try solve [f_equal; auto].
  apply Forall_app in H as [[here ?]%Forall_app ?]; rewrite inside, rest by assumption; f_equal.
  destruct h; try now apply others. exact (Forall_inv here).
Qed.

Lemma filled_but_tag {A} (Y : A) made made' a l f : (forall h parts, h <> Tag -> made' h parts = made h parts) ->
  Forall (fun gs => Y = made Tag (fills made a l gs)) (headed Tag f) -> filled (but_tag Y made') a l f = filled made a l f.
Proof.
  intros others H; rewrite <- (app_nil_r (headed Tag f)) in H. apply (fills_but_tag Y made made' a l [f] others) in H.
  destruct f; [..|injection H]; auto.
Qed.

Lemma subst_apps d Vs Es : forall F, subst d Vs (apps F Es) = apps (subst d Vs F) (map (subst d Vs) Es).
Proof. induction Es as [|E Es IH]; intros F; [reflexivity | apply (IH (App F E))]. Qed.

Lemma subst_data d Vs s i h Es : subst d Vs (data s i h Es) = data s i h (map (subst d Vs) Es).
Proof. unfold data; now rewrite subst_apps, length_map. Qed.

Lemma subst_call_by d Vs fs F E Es :
  subst d Vs (call_by fs F E Es) = call_by fs (subst d Vs F) (subst d Vs E) (map (subst d Vs) Es).
Proof. unfold call_by; now rewrite subst_apps, (fills_mapped _ _ _ (subst_data d Vs 0 0)). Qed.

Lemma closed_data d s i h Es : Forall (closed_at d) Es -> closed_at d (data s i h Es).
Proof. apply closed_apps, closed_con. Qed.

Lemma closed_call_by d fs F E Es : closed_at d F -> closed_at d E -> Forall (closed_at d) Es -> closed_at d (call_by fs F E Es).
Proof. intros; apply closed_apps, fills_all; auto using closed_data. Qed.

Lemma closed_value_data s i h Vs : Forall closed_value Vs -> closed_value (data s i h Vs).
Proof. apply closed_value_apps. Qed.

Lemma written_made rho s i h ps : written rho (made s i h ps) = data s i h (map (written rho) ps).
Proof. unfold data; now rewrite length_map. Qed.

Lemma written_holes rho xs : map (written rho) (map Hole xs) = map rho xs.
Proof. apply map_map. Qed.

(** * Holes *)

(** What fills the gaps [gs], from left to right. *)
Definition in_gaps {A} (one : A) many gs := flat_map (fun g => match g with One => [one] | _ => many end) gs.

Lemma in_gaps_app {A} (a : A) l gs fs : in_gaps a l (gs ++ fs) = in_gaps a l gs ++ in_gaps a l fs.
Proof. apply flat_map_app. Qed.

Lemma holes_only xs : all_holes (map Hole xs) = xs.
Proof. induction xs; simpl; congruence. Qed.

Lemma holes_of_fills s i x xs fs : all_holes (fills (made s i) (Hole x) (map Hole xs) fs) = in_gaps x xs (flat_map gaps fs).
Proof.
  induction fs using forms_induction; cbn [flat_map fill gaps]; rewrite ?flat_map_app, ?in_gaps_app, ?holes_only; simpl;
    rewrite ?app_nil_r; congruence.
Qed.

Lemma length_items n : length (each_item n) = n.
Proof. unfold each_item; now rewrite length_map, length_seq. Qed.

Lemma in_items j n : In (Item j) (each_item n) <-> j < n.
Proof.
  unfold each_item; rewrite in_map_iff; split; [intros (? & [= ->] & ?%in_seq); lia|].
  exists j; rewrite in_seq; split; [reflexivity | lia].
Qed.

Lemma every_place {A} (l : list A) a : map (fun j => nth j l a) (seq 0 (length l)) = l.
Proof. induction l; simpl; f_equal. now rewrite <- seq_shift, map_map. Qed.

Lemma items_of {A} (f : hole -> A) l a : (forall j, f (Item j) = nth j l a) -> map f (each_item (length l)) = l.
Proof. intros H; unfold each_item; rewrite map_map, (map_ext _ _ H); apply every_place. Qed.

Lemma distinct_operands n : NoDup (Own :: each_item n).
Proof.
  constructor; [now intros (? & ? & _)%in_map_iff|]. apply Injective_map_NoDup, seq_NoDup. now intros ? ? [=].
Qed.

(** Distinct holes can be given any values. *)
Lemma some_filling xs ys : NoDup (xs ++ ys) -> forall Vs, Forall closed_value Vs -> length Vs = length xs ->
  exists rho : hole -> exp, (forall x, closed_value (rho x)) /\ map rho xs = Vs.
Proof.
  induction xs as [|x xs IH]; intros distinct ? [|V Vs] [=]; [exists (fun _ => unbound); repeat constructor|].
  inversion distinct as [|? ? fresh others]; destruct (IH others Vs) as (rho & ? & <-); auto.
  exists (fun y => if hole_eq_dec x y then V else rho y); split; [intros; now destruct hole_eq_dec|]. simpl; f_equal; [now destruct hole_eq_dec|].
  apply map_ext_in; intros y ?; destruct hole_eq_dec as [->|]; [destruct fresh|]; auto using in_or_app.
Qed.

(** * Spelling *)

Lemma spells_lengths ps Vs Es : spells ps Vs Es -> length Vs = length (all_holes ps) /\ length Es = length ps.
Proof. induction 1; simpl; rewrite ?length_app; lia. Qed.

Lemma spells_app ps Vs Es qs Us Fs : spells ps Vs Es -> spells qs Us Fs -> spells (ps ++ qs) (Vs ++ Us) (Es ++ Fs).
Proof. induction 1; simpl; rewrite <- ?app_assoc; auto using spells. Qed.

Lemma spells_one c qs Us Fs : spells qs Us Fs -> spells [Made c qs] Us [apps (Con c) Fs].
Proof. rewrite <- (app_nil_r Us) at 2; auto using spells. Qed.

Lemma spells_first p ps Vs Es : spells (p :: ps) Vs Es ->
  exists Us A Ws As, Vs = Us ++ Ws /\ Es = A :: As /\ spells [p] Us [A] /\ spells ps Ws As.
Proof. inversion 1; subst; [eexists [_] | eexists]; do 3 eexists; repeat split; auto using spells, spells_one. Qed.

Lemma spells_holes xs : forall Vs, length Vs = length xs -> spells (map Hole xs) Vs Vs.
Proof. induction xs; intros [] [=]; simpl; auto using spells. Qed.

Lemma spells_written rho ps : spells ps (map rho (all_holes ps)) (map (written rho) ps).
Proof. induction ps using patterns_induction; simpl; rewrite ?map_app; auto using spells. Qed.

Lemma same_halves {A} (l l' m m' : list A) : l ++ m = l' ++ m' -> length l = length l' -> l = l' /\ m = m'.
Proof. revert l'; induction l as [|a l IH]; intros [|b l'] same [=]; auto. injection same as -> []%IH; subst; auto. Qed.

Lemma spells_unique ps Vs Es : spells ps Vs Es -> forall Fs, spells ps Vs Fs -> Es = Fs.
Proof.
  induction 1 as [| |c qs Us Fs ps Vs Es first IH _ IHs]; inversion 1 as [| |? ? Us' ? ? Vs' ? other rest Hps same]; subst; f_equal; auto.
  all: apply same_halves in same as [-> ->]; [f_equal; auto|].
  all: apply spells_lengths in first, other; lia.
Qed.

Lemma spells_closed ps Vs Es : spells ps Vs Es -> Forall closed_value Vs -> Forall closed_value Es.
Proof. induction 1; auto; [inversion 1 | intros []%Forall_app]; auto using closed_value_apps. Qed.

Lemma spells_fills s i x xs E Es fs : length Es = length xs ->
  spells (fills (made s i) (Hole x) (map Hole xs) fs) (in_gaps E Es (flat_map gaps fs)) (fills (data s i) E Es fs).
Proof.
  intros size; induction fs as [| | |h gs fs inside ?] using forms_induction; cbn [flat_map fill gaps]; rewrite ?in_gaps_app.
  - constructor.
  - now constructor.
  - apply spells_app; [simpl; rewrite app_nil_r; now apply spells_holes | assumption].
  - unfold data at 1; rewrite (proj2 (spells_lengths _ _ _ inside)); now constructor.
Qed.

(** * Comparing *)

Lemma same_apps Vs : forall Ws F G, length Vs = length Ws ->
  TL.same_value (apps F Vs) (apps G Ws) = TL.same_value F G && all2 TL.same_value Vs Ws.
Proof. induction Vs as [|V Vs IH]; intros [|W Ws] F G [=]; simpl; [now rewrite andb_true_r|]. now rewrite IH, andb_assoc. Qed.

Lemma other_constructors c d Vs : c <> d -> forall Ws, TL.same_value (apps (Con c) Vs) (apps (Con d) Ws) = false.
Proof.
  intros other; induction Vs as [|V Vs IH] using rev_ind; intros Ws; destruct Ws as [|W Ws _] using rev_ind; rewrite ?apps_snoc; simpl; auto.
  - now destruct con_eq_dec.
  - now rewrite IH.
Qed.

Lemma all2_app {A B} (f : A -> B -> bool) l l' m' : forall m, length l = length m -> all2 f (l ++ l') (m ++ m') = all2 f l m && all2 f l' m'.
Proof. induction l as [|a l IH]; intros [|b m] [=]; simpl; auto. now rewrite IH, andb_assoc. Qed.

(** One pattern, filled twice, is equal if the fillings are. *)
Lemma same_spelled ps Vs Es : spells ps Vs Es -> forall Ws Fs, spells ps Ws Fs -> all2 TL.same_value Es Fs = all2 TL.same_value Vs Ws.
Proof.
  induction 1 as [| |c qs Us Fs ps Vs Es first IH _ IHs]; inversion 1 as [| |? ? ? ? ? ? ? other]; subst; simpl; [|f_equal|]; auto.
  destruct (spells_lengths _ _ _ first), (spells_lengths _ _ _ other). rewrite same_apps, all2_app by congruence.
  simpl; destruct con_eq_dec; [simpl; f_equal; auto | easy].
Qed.

Lemma other_tags s r i V W Vs Ws fs : s <> r -> length Vs = length Ws -> flat_map (headed Tag) fs <> [] ->
  all2 TL.same_value (fills (data s i) V Vs fs) (fills (data r i) W Ws fs) = false.
Proof.
  intros other size; assert (sizes : forall fs, length (fills (data s i) V Vs fs) = length (fills (data r i) W Ws fs)).
  { intros gs; induction gs using forms_induction; simpl; rewrite ?length_app; congruence. }
  induction fs as [| ? IH | ? IH |h gs fs inside IH] using forms_induction; cbn [flat_map fill headed app all2]; intros tagged;
    rewrite ?all2_app by assumption; try now rewrite ?IH, ?andb_false_r.
  unfold data at 1 3; destruct head_eq_dec as [<-|]; [rewrite other_constructors; simpl; congruence|]. rewrite same_apps by apply sizes.
  destruct (flat_map (headed Tag) gs); [rewrite IH | rewrite inside]; now rewrite ?andb_false_r.
Qed.
