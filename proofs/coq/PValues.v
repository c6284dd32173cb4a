(** P-values, as formulas in the peaks of curves, and how they compare with a bound. *)

From ExactVerify Require Export Statistics.

Inductive formula :=
  | Exactly (q : bigQ)
  | Peak (n : nat) (b : nat -> bigQ)
  | Larger (a b : formula)
  | Doubled (a b : formula).

Fixpoint value (f : formula) : R :=
  match f with
  | Exactly q => real q
  | Peak n b => peak n b
  | Larger a b => Rmax (value a) (value b)
  | Doubled a b => doubled (value a) (value b)
  end.

(** Is the formula at most the bound? *)
Fixpoint compare (f : formula) (bound : bigQ) : option bool :=
  match f with
  | Exactly q => Some (no_more q bound)
  | Peak n b => if no_more one bound then Some true else compare_peak (precisions n) n b bound
  | Larger a b => match compare a bound with Some true => compare b bound | other => other end
  | Doubled a b =>
    if no_more one bound then Some true
    else match compare a (half bound) with Some false => compare b (half bound) | other => other end
  end.

Ltac by_cases :=
  unfold doubled, Rmin, Rmax in *; cbn [answers]; repeat destruct Rle_dec; try exact I; try lra.

Lemma compare_sound f : forall bound, answers (compare f bound) (value f) (real bound).
Proof.
  induction f as [q | n b | a IHa b IHb | a IHa b IHb]; intros bound; cbn [compare value];
    autorewrite with reals.
  - now destruct (at_most_spec (real q) (real bound)).
  - destruct (at_most_spec 1 (real bound)); [|apply compare_peak_sound].
    apply greatest_le. intros. by_cases.
  - specialize (IHa bound). specialize (IHb bound).
    destruct (compare a bound) as [[|]|], (compare b bound) as [[|]|]; cbn [answers] in *; by_cases.
  - specialize (IHa (half bound)). specialize (IHb (half bound)). rewrite real_half in *.
    destruct (at_most_spec 1 (real bound)); [by_cases|].
    destruct (compare a _) as [[|]|], (compare b _) as [[|]|]; cbn [answers] in *;
      unfold doubled, Rmin; destruct (Rle_dec (value a) (value b)); by_cases.
Qed.

(** Is the formula at least the bound, as one of some values of p shows? *)
Fixpoint reaches (witnesses : list bigQ) (f : formula) (bound : bigQ) : bool :=
  match f with
  | Exactly q => no_more bound q
  | Peak n b => any (fun p => no_more bound (witnessed n b p)) witnesses
  | Larger a b => reaches witnesses a bound ||| reaches witnesses b bound
  | Doubled a b =>
    no_more bound one &&& reaches witnesses a (half bound) &&& reaches witnesses b (half bound)
  end.

Lemma reaches_sound witnesses f :
  forall bound, reaches witnesses f bound = true -> real bound <= value f.
Proof.
  induction f as [q | n b | a IHa b IHb | a IHa b IHb]; intros bound; cbn [reaches value].
  - now rewrite no_more_real, at_most_true.
  - intros (p & _ & reached)%any_true. rewrite no_more_real, at_most_true in reached.
    pose proof (witnessed_le n b p). lra.
  - intros [?%IHa | ?%IHb]%orb_prop; by_cases.
  - intros [[capped first%IHa]%both_true second%IHb]%both_true. autorewrite with reals in *.
    apply at_most_true in capped. apply Rmin_glb; by_cases.
Qed.

Definition encloses (witnesses : list bigQ) (f : formula) (lower upper : bigQ) : bool :=
  (reaches witnesses f lower ||| match compare f lower with Some false => true | _ => false end)
  &&& match compare f upper with Some true => true | _ => false end.

Lemma encloses_sound witnesses f lower upper :
  encloses witnesses f lower upper = true -> real lower <= value f <= real upper.
Proof.
  intros [low high]%both_true. split.
  - apply orb_prop in low as [low | low]; [exact (reaches_sound _ _ _ low)|].
    pose proof (compare_sound f lower). destruct (compare f lower) as [[|]|]; try easy. now left.
  - pose proof (compare_sound f upper). now destruct (compare f upper) as [[|]|].
Qed.

(** * One side of a test *)

(** A table's p-value depends only on its mark. A mark beyond another has no greater p-value. *)
Record marking := {
  mark : Type;
  mark_of : table -> mark;
  is_beyond : mark -> mark -> bool;
  formula_of : mark -> formula
}.

Record marks_pvalues (m : marking) (d : design) (p : table -> R) : Prop := {
  formula_sound : forall x, In x (tables d) -> value (formula_of m (mark_of m x)) = p x;
  beyond_itself : forall a, is_beyond m a a = true;
  beyond_less : forall a b,
    is_beyond m a b = true -> value (formula_of m a) <= value (formula_of m b)
}.

Lemma peak_monotone d set other : (forall x, set x = true -> other x = true) ->
  peak (trials d) (curves d set) <= peak (trials d) (curves d other).
Proof.
  intros. apply greatest_monotone. intros. rewrite !curves_sound. apply under_null_monotone; auto.
Qed.

Definition by_key (d : design) (o : ordering) (s : side) : marking :=
  let key := keys d o s in
  let curve := curves d in
  {| mark_of := key;
     is_beyond a b := no_more b a;
     formula_of own := Peak (trials d) (curve (fun y => no_more own (key y))) |}.

Lemma by_key_sound d o s :
  is_design d = true -> marks_pvalues (by_key d o s) d (side_pvalue d (Maximized o) s).
Proof.
  intros. split; cbn [by_key mark mark_of is_beyond formula_of value side_pvalue].
  - intros. apply peak_curves. auto using tail_by_keys.
  - intros. rewrite no_more_real, at_most_true. lra.
  - intros a b beyond. apply peak_monotone. intros x.
    rewrite no_more_real, !no_more_real, !at_most_true in *. lra.
Qed.

Definition by_conditional (d : design) (s : side) : marking :=
  {| mark_of := tabulate_tables d (conditional d s); is_beyond := no_more; formula_of := Exactly |}.

Lemma by_conditional_sound d s : marks_pvalues (by_conditional d s) d (side_pvalue d Conditional s).
Proof.
  split; cbn [by_conditional mark mark_of is_beyond formula_of value side_pvalue]; intros *.
  - intros. now rewrite tabulate_tables_same, conditional_sound.
  - rewrite no_more_real, at_most_true. lra.
  - now rewrite no_more_real, at_most_true.
Qed.

Definition is_above (x y : table) : bool := (fst x <=? fst y)%nat &&& (snd y <=? snd x)%nat.

Lemma is_above_true x y : is_above x y = true <-> (fst x <= fst y /\ snd y <= snd x)%nat.
Proof. now rewrite <- !Nat.leb_le, <- andb_true_iff. Qed.

Definition by_rectangle (d : design) (rectangle : table -> table -> bool) : marking :=
  let curve := curves d in
  {| mark_of x := x; is_beyond x y := rectangle y x; formula_of x :=
    Peak (trials d) (curve (rectangle x)) |}.

Lemma by_rectangle_sound d rectangle :
  (forall x, rectangle x x = true) ->
  (forall x y z, rectangle x y = true -> rectangle y z = true -> rectangle x z = true) ->
  marks_pvalues (by_rectangle d rectangle) d (fun x => greatest (under_null d (rectangle x))).
Proof.
  split; cbn [by_rectangle mark mark_of is_beyond formula_of value];
    eauto using peak_curves, peak_monotone.
Qed.

(** Two-sided, the mark is the list of the upper rectangles' corners. *)
Definition by_corners (d : design) : marking :=
  let curve := curves d in
  let n1 := big (fst (sizes d)) in
  let n2 := big (snd (sizes d)) in
  let leads (x : table) := (big (snd x) * n1 <=? big (fst x) * n2)%bigZ in
  let both x :=
    let image := mirror d x in
    let upper := curve (is_above x) in
    let lower := curve (fun y => is_above y image) in
    Peak (trials d) (tabulate (trials d) (fun t => BigQ.add (upper t) (lower t))) in
  {| mark_of x := filter leads [x; mirror d x];
     is_beyond xs ys := forallb (fun x => any (fun y => is_above y x) ys) xs;
     formula_of xs := fold_right (fun x => Larger (both x)) (Exactly zero) xs |}.

Lemma by_corners_value d xs :
  value (formula_of (by_corners d) xs) = fold_right Rmax 0 (map (both_rectangles d) xs).
Proof.
  induction xs as [|x xs IH]; [apply real_zero|].
  cbn [by_corners formula_of fold_right map value] in *.
  rewrite IH, tabulate_same. f_equal. apply greatest_ext. intros p.
  rewrite <- !curves_sound, <- mean_plus. apply mean_ext. intros. apply real_add.
Qed.

Lemma largest_le l c : fold_right Rmax 0 l <= c <-> 0 <= c /\ Forall (fun v => v <= c) l.
Proof.
  induction l as [|v l IH]; simpl; [now intuition|]. rewrite Forall_cons_iff.
  enough (Rmax v (fold_right Rmax 0 l) <= c <-> v <= c /\ fold_right Rmax 0 l <= c) by tauto.
  by_cases.
Qed.

Lemma by_corners_sound d :
  is_design d = true -> marks_pvalues (by_corners d) d (side_pvalue d Taillard Square).
Proof.
  intros [? ?]%sizes_positive. split; intros *; rewrite ?by_corners_value;
    cbn [by_corners mark mark_of is_beyond side_pvalue]; rewrite ?forallb_forall.
  - intros _. do 2 f_equal. apply filter_ext. intros y. autorewrite with reals. apply at_most_iff.
    set (n1 := INR (fst (sizes d))) in *. set (n2 := INR (snd (sizes d))) in *.
    replace (INR (snd y) * n1) with (INR (snd y) / n2 * (n1 * n2)) by (field; lra).
    replace (INR (fst y) * n2) with (INR (fst y) / n1 * (n1 * n2)) by (field; lra).
    assert (0 < n1 * n2) by nra. split; [now apply Rmult_le_reg_r | apply Rmult_le_compat_r; lra].
  - intros x inside. apply any_true. exists x. now rewrite is_above_true.
  - intros beyond.
    destruct (proj1 (largest_le (map (both_rectangles d) b) _) (Rle_refl _)) as [? each].
    apply largest_le. rewrite Forall_map, Forall_forall in *. split; [assumption|].
    intros x (y & inside & ?%is_above_true)%beyond%any_true.
    eapply Rle_trans; [|exact (each y inside)].
    apply greatest_monotone. intros p range.
    apply Rplus_le_compat; apply under_null_monotone; trivial; intros z _; unfold below;
      change above with is_above; rewrite !is_above_true; simpl; lia.
Qed.

Definition marking_for (d : design) (t : test) (s : side) : marking :=
  match t, s with
  | Maximized o, _ => by_key d o s
  | Conditional, _ => by_conditional d s
  | Taillard, Greater => by_rectangle d is_above
  | Taillard, Less => by_rectangle d (fun x y => is_above y x)
  | Taillard, Square => by_corners d
  end.

Lemma marking_for_sound d t s :
  is_design d = true -> marks_pvalues (marking_for d t s) d (side_pvalue d t s).
Proof.
  destruct t; [apply by_key_sound | intros; apply by_conditional_sound |].
  destruct s; [| |apply by_corners_sound]; intros _; apply by_rectangle_sound; intros *;
    rewrite !is_above_true; lia.
Qed.

(** * One table's p-value *)

Definition side_formula (d : design) (t : test) (s : side) (x : table) : formula :=
  match t with
  | Conditional => Exactly (conditional d s (total x) x)
  | _ => let m := marking_for d t s in formula_of m (mark_of m x)
  end.

Definition pvalue_formula (d : design) (t : test) (a : alternative) (x : table) : formula :=
  match a with
  | Side s => side_formula d t s x
  | Central => Doubled (side_formula d t Greater x) (side_formula d t Less x)
  end.

Lemma pvalue_formula_sound d t a x : is_design d = true -> In x (tables d) ->
  value (pvalue_formula d t a x) = pvalue d t a x.
Proof.
  intros proper inside.
  assert (sides : forall s, value (side_formula d t s x) = side_pvalue d t s x).
  { intros s. pose proof (formula_sound _ _ _ (marking_for_sound d t s proper) x inside).
    destruct t; trivial. now apply conditional_sound. }
  destruct a; cbn [pvalue_formula value pvalue]; now rewrite !sides.
Qed.
