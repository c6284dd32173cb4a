(** Probabilities of sets of tables: given the total, under the null, and at two probabilities. *)

From Coq Require Import FinFun.
From ExactVerify Require Export Curves.

Definition trials (d : design) : nat := match d with Groups n1 n2 => n1 + n2 | Pairs n => n end.
Definition is_design (d : design) : bool := ((0 <? fst (sizes d)) && (0 <? snd (sizes d)))%nat.
Definition is_table (d : design) (x : table) : bool :=
  ((fst x <=? fst (sizes d)) && (snd x <=? most_x2 d (fst x)))%nat.

Lemma in_tables d x :
  In x (tables d) <-> (fst x <= fst (sizes d) /\ snd x <= most_x2 d (fst x))%nat.
Proof.
  unfold tables. rewrite in_flat_map. split.
  - now intros (x1 & ?%in_upto & (x2 & <- & ?%in_upto)%in_map_iff).
  - destruct x as [x1 x2]. intros [? ?]. exists x1. split; [|apply in_map]; now apply in_upto.
Qed.

Lemma is_table_true d x : is_table d x = true -> In x (tables d).
Proof. unfold is_table. now rewrite in_tables, andb_true_iff, !Nat.leb_le. Qed.

Lemma total_within d x : In x (tables d) -> (total x <= trials d)%nat.
Proof. rewrite in_tables. unfold total. destruct d; simpl; lia. Qed.

(** * The tables of one total *)

Definition least_x1 (d : design) (t : nat) : nat := t - snd (sizes d).
Definition row (d : design) (t : nat) : list table :=
  map (fun x1 => (x1, t - x1)%nat) (seq (least_x1 d t) (S (min t (fst (sizes d))) - least_x1 d t)).

Lemma in_row d t x : (t <= trials d)%nat -> In x (row d t) <-> In x (tables d) /\ total x = t.
Proof.
  unfold row, least_x1, total. rewrite in_tables, in_map_iff. intros within. split.
  - intros (x1 & <- & ?%in_seq). destruct d; cbn [fst snd sizes most_x2 trials] in *; lia.
  - destruct x as [x1 x2]. intros ?. exists x1. rewrite in_seq.
    split; [f_equal|]; destruct d; cbn [fst snd sizes most_x2 trials] in *; lia.
Qed.

Lemma no_repeats_flat_map {A B} (f : A -> list B) (label : B -> A) l :
  NoDup l -> (forall a, NoDup (f a)) -> (forall a b, In b (f a) -> label b = a) ->
  NoDup (flat_map f l).
Proof.
  intros once each labelled. induction once as [|a l new _ IH]; [constructor|]. simpl.
  generalize (labelled a). induction (each a) as [|b m fresh _ IH']; intros own; [assumption|].
  simpl in *. constructor; [|auto]. rewrite in_app_iff, in_flat_map.
  intros [? | (a' & ? & <-%labelled)]; [contradiction|]. rewrite own in * by auto. contradiction.
Qed.

Lemma tables_once d : NoDup (tables d).
Proof.
  apply (no_repeats_flat_map _ fst); [apply seq_NoDup | | now intros ? ? (? & <- & _)%in_map_iff].
  intros. apply Injective_map_NoDup; [now intros ? ? [=] | apply seq_NoDup].
Qed.

Lemma row_once d t : NoDup (row d t).
Proof. apply Injective_map_NoDup; [now intros ? ? [=] | apply seq_NoDup]. Qed.

Lemma sum_by_total d f : sum (tables d) f = sum (upto (trials d)) (fun t => sum (row d t) f).
Proof.
  rewrite <- sum_flat_map. apply sum_same_members; [apply tables_once | |].
  - apply (no_repeats_flat_map _ total); [apply seq_NoDup | apply row_once |].
    intros t x (x1 & <- & ?%in_seq)%in_map_iff. unfold total. cbn [fst snd]. lia.
  - intros x. rewrite in_flat_map. split.
    + intros inside. exists (total x). rewrite in_upto, in_row; auto using total_within.
    + intros (t & ?%in_upto & ?%in_row); tauto.
Qed.

(** [f (total x) x], computed once for every table. *)
Definition tabulate_tables {A} (d : design) (f : nat -> table -> A) : table -> A :=
  let rows := tabulate (trials d) (fun t =>
    let of_total := f t in
    let least := least_x1 d t in
    tabulate (min t (fst (sizes d)) - least)
      (fun i => of_total (least + i, t - (least + i))%nat)) in
  fun x => let t := total x in rows t (fst x - least_x1 d t)%nat.

Lemma tabulate_tables_same {A} d (f : nat -> table -> A) x :
  In x (tables d) -> tabulate_tables d f x = f (total x) x.
Proof.
  intros inside%in_tables. unfold tabulate_tables. rewrite !tabulate_same. destruct x as [x1 x2].
  unfold least_x1, total. do 2 f_equal; destruct d; cbn [fst snd sizes most_x2] in *; lia.
Qed.

(** * The law given the total *)

Definition ways (d : design) : nat -> table -> bigZ :=
  match d with
  | Groups n1 n2 =>
    let first := binomials n1 in let second := binomials n2 in
    fun _ x => (first (fst x) * second (snd x))%bigZ
  | Pairs _ => fun t => let all := binomials t in fun x => all (fst x)
  end.

Definition all_ways (d : design) : nat -> bigZ :=
  match d with Groups n1 n2 => binomials (n1 + n2) | Pairs _ => raised 2%bigZ end.

Lemma ways_given_total d x : In x (tables d) ->
  0 < whole (all_ways d (total x)) /\
  given_total d x = whole (ways d (total x) x) / whole (all_ways d (total x)).
Proof.
  intros inside%in_tables. destruct x as [x1 x2], d; unfold total;
    cbn [ways all_ways given_total fst snd sizes most_x2] in *; autorewrite with reals;
    rewrite !binomials_C by lia; split; auto using C_positive, pow_lt, Rlt_0_2.
Qed.

(** [shares d t set] is the chance of a set, given the total t. A set also sees the ways. *)
Definition shares (d : design) : nat -> (table -> bigZ -> bool) -> bigQ :=
  let ways := ways d in
  let all_ways := all_ways d in
  fun t =>
    let ways := ways t in
    let all := all_ways t in
    let weighted := map (fun x => (x, ways x)) (row d t) in
    fun set => fraction
      (fold_right (fun '(x, w) s => if set x w then w + s else s) 0 weighted)%bigZ all.

Lemma shares_sum d t set : (t <= trials d)%nat ->
  real (shares d t set)
  = sum (row d t) (fun x => if set x (ways d t x) then given_total d x else 0).
Proof.
  intros within. unfold shares. rewrite real_fraction.
  generalize (fun x => proj1 (in_row d t x within)).
  induction (row d t) as [|x rest IH]; intros inside; cbn [map fold_right].
  { rewrite whole_0. simpl. lra. }
  rewrite sum_cons, <- IH by auto with datatypes.
  destruct (inside x (in_eq _ _)) as [[_ ->]%ways_given_total ->].
  destruct (set x _); rewrite ?whole_add; lra.
Qed.

(** Fisher's or the sign test's p-value, by total and then by table. *)
Definition conditional (d : design) (s : side) : nat -> table -> bigQ :=
  let ways := ways d in
  let shares := shares d in
  fun t =>
    let ways := ways t in
    let share := shares t in
    fun x => let own := ways x in
             share (fun y w => match s with
                               | Greater => (fst x <=? fst y)%nat
                               | Less => (fst y <=? fst x)%nat
                               | Square => (w <=? own)%bigZ
                               end).

Lemma conditional_sound d s x :
  In x (tables d) -> real (conditional d s (total x) x) = conditional_pvalue d s x.
Proof.
  intros inside. pose proof (total_within _ _ inside) as within.
  unfold conditional, conditional_pvalue. rewrite shares_sum, <- sum_filter by assumption.
  apply sum_same_members; auto using NoDup_filter, row_once, tables_once.
  intros y. rewrite !filter_In, in_row, andb_true_iff, Nat.eqb_eq by assumption.
  destruct s; try tauto. rewrite whole_leb, !at_most_true.
  enough (In y (tables d) -> total y = total x ->
          whole (ways d (total x) y) <= whole (ways d (total x) x)
          <-> given_total d y <= given_total d x) by tauto.
  intros [_ ->]%ways_given_total ->.
  destruct (ways_given_total _ _ inside) as [?%Rinv_0_lt_compat ->].
  unfold Rdiv. nra.
Qed.

(** * Under the null, the total is binomial *)

Definition null_chance (d : design) (p : R) (x : table) : R :=
  given_total d x * binomial (trials d) p (total x).

Lemma under_null_sum d set p :
  under_null d set p = sum (tables d) (fun x => if set x then null_chance d p x else 0).
Proof.
  destruct d as [n1 n2 | n]; unfold under_null, probability; rewrite sum_filter; apply sum_ext;
    intros [x1 x2] inside%in_tables; destruct set; try reflexivity;
    unfold null_chance, chance, given_total, binomial, total;
      cbn [fst snd sizes most_x2 trials] in *.
  - replace (n1 + n2 - (x1 + x2))%nat with ((n1 - x1) + (n2 - x2))%nat by lia.
    rewrite !pow_add. field. apply Rgt_not_eq, C_positive.
  - unfold C. replace (x1 + x2 - x1)%nat with x2 by lia.
    replace (1 - p / 2 - p / 2) with (1 - p) by lra.
    rewrite Nat.sub_add_distr, !pow_add. unfold Rdiv. rewrite !Rpow_mult_distr, !pow_inv.
    field. repeat split; auto using INR_fact_neq_0; apply pow_nonzero; lra.
Qed.

Lemma under_null_ext d set other p :
  (forall x, In x (tables d) -> set x = other x) -> under_null d set p = under_null d other p.
Proof. intros same. rewrite !under_null_sum. apply sum_ext. now intros x ->%same. Qed.

Lemma under_null_monotone d set other p : 0 <= p <= 1 ->
  (forall x, In x (tables d) -> set x = true -> other x = true) ->
  under_null d set p <= under_null d other p.
Proof.
  intros range subset. rewrite !under_null_sum. apply sum_le. intros x inside.
  specialize (subset x inside).
  destruct (set x); [rewrite subset by reflexivity; lra|]. destruct (other x); [|lra].
  unfold null_chance, binomial. apply Rmult_le_pos.
  - destruct x, d; apply Rlt_le, Rdiv_lt_0_compat;
      auto using Rmult_lt_0_compat, C_positive, pow_lt, Rlt_0_2.
  - repeat (apply pow_le || (apply Rlt_le, C_positive) || apply Rmult_le_pos); lra.
Qed.

(** The coefficients of a set's curve: its chance given each total. *)
Definition curves (d : design) : (table -> bool) -> nat -> bigQ :=
  let shares := tabulate (trials d) (shares d) in
  fun set => tabulate (trials d) (fun t => shares t (fun x _ => set x)).

Lemma curves_sound d set p :
  mean (trials d) (fun t => real (curves d set t)) p = under_null d set p.
Proof.
  unfold curves. rewrite !tabulate_same, mean_sum, under_null_sum, sum_by_total.
  apply sum_ext. intros t within%in_upto. rewrite shares_sum, sum_times by assumption.
  apply sum_ext. intros x [_ <-]%in_row; [|assumption]. unfold null_chance. destruct (set x); ring.
Qed.

Lemma peak_curves d set other : (forall x, In x (tables d) -> set x = other x) ->
  peak (trials d) (curves d set) = greatest (under_null d other).
Proof. intros. apply greatest_ext. intros. rewrite curves_sound. now apply under_null_ext. Qed.

(** * The probability of a set at two probabilities *)

(** The sum of c(k) C(n, k) a^k b^(n - k). *)
Definition expansion (n : nat) (a b : bigZ) : (nat -> bigZ) -> bigZ :=
  let ways := binomials n in fun c => fst (horner (fun k => c k * ways k)%bigZ a b n).

Lemma expansion_sum n a b c u p q : whole a = p * u -> whole b = q * u ->
  whole (expansion n a b c)
  = sum (upto n) (fun k => whole (c k) * C n k * p ^ k * q ^ (n - k)) * u ^ n.
Proof.
  intros is_a is_b. unfold expansion. rewrite (proj1 (horner_sum _ _ _ _)), sum_times.
  apply sum_ext. intros k within%in_upto. rewrite whole_mul, binomials_C, is_a, is_b by assumption.
  replace (u ^ n) with (u ^ k * u ^ (n - k)) by (rewrite <- pow_add; f_equal; lia).
  rewrite !Rpow_mult_distr. ring.
Qed.

Definition probability_of (d : design) (p1 p2 : bigQ) (set : table -> bool) : bigQ :=
  let (a1, u1) := (top p1, bottom p1) in
  let (a2, u2) := (top p2, bottom p2) in
  let holds x1 x2 := if set (x1, x2) then 1%bigZ else 0%bigZ in
  match d with
  | Groups n1 n2 =>
    let second := expansion n2 a2 (u2 - a2) in
    fraction (expansion n1 a1 (u1 - a1) (fun x1 => second (holds x1))) (raised u1 n1 * raised u2 n2)
  | Pairs n =>
    let second x1 := expansion (n - x1) (a2 * u1) (u1 * u2 - a1 * u2 - a2 * u1) (holds x1) in
    fraction (expansion n (a1 * u2) 1 second) (raised (u1 * u2) n)
  end%bigZ.

Lemma probability_of_sound d p1 p2 set other : (forall x, In x (tables d) -> set x = other x) ->
  real (probability_of d p1 p2 set) = probability d (real p1) (real p2) other.
Proof.
  intros same. destruct (top_bottom p1) as [? first], (top_bottom p2) as [? second].
  unfold probability, probability_of.
  rewrite (filter_ext_in other set), sum_filter by (symmetry; auto).
  unfold tables. rewrite sum_flat_map. set (u1 := whole (bottom p1)) in *.
  set (u2 := whole (bottom p2)) in *.
  assert (powers : forall k, u1 ^ k <> 0 /\ u2 ^ k <> 0) by (split; apply pow_nonzero; lra).
  destruct d as [n1 n2 | n]; cbn [sizes fst most_x2]; autorewrite with reals; fold u1 u2.
  - rewrite (expansion_sum _ _ _ _ u1 (real p1) (1 - real p1))
      by (rewrite ?whole_sub; fold u1; lra).
    unfold Rdiv. rewrite !sum_times. apply sum_ext. intros x1 _.
    rewrite (expansion_sum _ _ _ _ u2 (real p2) (1 - real p2))
      by (rewrite ?whole_sub; fold u2; lra).
    rewrite sum_map, !sum_times. apply sum_ext. intros x2 _. unfold chance, binomial.
    destruct set; autorewrite with reals; field; split; apply powers.
  - rewrite (expansion_sum _ _ _ _ 1 (real p1 * (u1 * u2)) 1)
      by (autorewrite with reals; fold u2; rewrite ?first; ring).
    unfold Rdiv. rewrite !sum_times. apply sum_ext. intros x1 ?%in_upto.
    rewrite (expansion_sum _ _ _ _ (u1 * u2) (real p2) (1 - real p1 - real p2))
      by (autorewrite with reals; fold u1 u2; rewrite ?first, second; ring).
    rewrite sum_map, !sum_times. apply sum_ext. intros x2 _. unfold chance, C.
    replace ((u1 * u2) ^ n) with ((u1 * u2) ^ x1 * (u1 * u2) ^ (n - x1))
      by (rewrite <- pow_add; f_equal; lia).
    rewrite !pow1, !Rpow_mult_distr.
    destruct set; autorewrite with reals; field; repeat split; apply INR_fact_neq_0 || apply powers.
Qed.
