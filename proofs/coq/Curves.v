(** Bounds on a curve E f(X), where X is binomial: a polynomial in Bernstein's basis. *)

From ExactVerify Require Export Numbers.

Fixpoint mean (n : nat) (f : nat -> R) (p : R) : R :=
  match n with O => f O | S n => (1 - p) * mean n f p + p * mean n (fun k => f (S k)) p end.

Lemma mean_ext n p : forall f g, (forall k, (k <= n)%nat -> f k = g k) -> mean n f p = mean n g p.
Proof.
  induction n as [|n IH]; simpl; intros f g same; [auto | do 2 f_equal; apply IH; auto with arith].
Qed.

Lemma mean_le n p : 0 <= p <= 1 ->
  forall f g, (forall k, (k <= n)%nat -> f k <= g k) -> mean n f p <= mean n g p.
Proof.
  intros range. induction n as [|n IH]; simpl; intros f g less; [auto|].
  apply Rplus_le_compat; (apply Rmult_le_compat_l; [lra | apply IH; auto with arith]).
Qed.

Lemma mean_constant n c p : mean n (fun _ => c) p = c.
Proof. induction n as [|n IH]; simpl; rewrite ?IH; ring. Qed.

Lemma mean_plus n p : forall f g, mean n (fun k => f k + g k) p = mean n f p + mean n g p.
Proof. induction n as [|n IH]; simpl; intros; rewrite ?IH; ring. Qed.

Lemma mean_times n p c : forall f, mean n (fun k => c * f k) p = c * mean n f p.
Proof. induction n as [|n IH]; simpl; intros; rewrite ?IH; ring. Qed.

(** Keeping each success with chance a gives another binomial law. *)
Lemma mean_thinned n a u : forall f, mean n f (a * u) = mean n (fun k => mean k f a) u.
Proof. induction n as [|n IH]; intros; simpl; rewrite ?mean_plus, ?mean_times, <- ?IH; ring. Qed.

Lemma mean_mirrored n p : forall f, mean n f (1 - p) = mean n (fun k => f (n - k)%nat) p.
Proof.
  induction n as [|n IH]; intros; [reflexivity|]. cbn [mean]. rewrite !IH.
  rewrite (mean_ext n p (fun k => f (S n - k)%nat) (fun k => f (S (n - k))))
    by (intros; f_equal; lia).
  simpl. ring.
Qed.

Lemma mean_rises n p q : 0 <= p <= q -> q <= 1 ->
  forall f, (forall k, f k <= f (S k)) -> mean n f p <= mean n f q.
Proof.
  intros ? ?. induction n as [|n IH]; intros f rising; simpl; [lra|].
  pose proof (IH f rising). pose proof (IH (fun k => f (S k)) (fun k => rising (S k))).
  assert (mean n f q <= mean n (fun k => f (S k)) q) by (apply mean_le; auto; lra). nra.
Qed.

Lemma mean_sum n f p : mean n f p = sum (upto n) (fun k => f k * binomial n p k).
Proof.
  enough (general : forall m f, (n < m)%nat ->
    mean n f p = sum (seq 0 m) (fun k => f k * INR (choose n k) * p ^ k * (1 - p) ^ (n - k))).
  { rewrite (general (S n)) by lia. apply sum_ext. intros k within%in_upto.
    rewrite choose_C by assumption. unfold binomial. ring. }
  clear f. induction n as [|n IH]; intros [|m] f enough; try lia; cbn [mean].
  - cbn [seq]. rewrite <- seq_shift, sum_cons, sum_map, (sum_ext _ _ (fun _ => 0)), sum_zero;
      intros; simpl; ring.
  - rewrite (IH (S m) f), (IH m) by lia. cbn [seq]. rewrite <- seq_shift, !sum_cons, !sum_map.
    rewrite Rmult_plus_distr_l, Rplus_assoc, !choose_0, !Nat.sub_0_r. f_equal; [simpl; ring|].
    rewrite !(Rmult_comm _ (sum _ _)), !sum_times, sum_plus. apply sum_ext. intros k _.
    cbn [choose]. rewrite plus_INR, Nat.sub_succ. destruct (le_lt_dec n k).
    + rewrite (choose_beyond n (S k)) by lia. simpl. ring.
    + replace (n - k)%nat with (S (n - S k)) by lia. simpl. ring.
Qed.

(** * The value at one point *)

(** A lower bound. It is exact if no denominator of b(k) C(n, k) is more than 2^n. *)
Definition value_at (n : nat) (b : nat -> bigQ) (p : bigQ) : bigQ :=
  let unit := raised 2%bigZ n in
  let ways := binomials n in
  let term k := floor_times (unit * ways k)%bigZ (b k) in
  fraction (fst (horner term (top p) (bottom p - top p)%bigZ n)) (unit * raised (bottom p) n)%bigZ.

Lemma value_at_le n b p :
  0 <= real p <= 1 -> real (value_at n b p) <= mean n (fun k => real (b k)) (real p).
Proof.
  intros range. destruct (top_bottom p) as [positive is_top]. unfold value_at.
  rewrite real_fraction, (proj1 (horner_sum _ _ _ _)), mean_sum. autorewrite with reals.
  set (d := whole (bottom p)) in *.
  assert (0 < 2 ^ n * d ^ n) by (apply Rmult_lt_0_compat; apply pow_lt; lra).
  apply (Rmult_le_reg_r (2 ^ n * d ^ n)); [assumption|].
  unfold Rdiv. rewrite Rmult_assoc, Rinv_l, Rmult_1_r, sum_times by lra.
  apply sum_le. intros k within%in_upto. eapply Rle_trans.
  { do 2 (apply Rmult_le_compat_r; [apply pow_le; nra|]). apply floor_times_le. }
  autorewrite with reals. rewrite binomials_C, is_top by assumption.
  replace (d - real p * d) with ((1 - real p) * d) by ring.
  replace (d ^ n) with (d ^ k * d ^ (n - k)) by (rewrite <- pow_add; f_equal; lia).
  rewrite !Rpow_mult_distr. unfold binomial. right. ring.
Qed.

(** * Halving, by de Casteljau's rule *)

Definition entry (l : list bigZ) (k : nat) : R := whole (nth k l 0%bigZ).

(** The first n sums of neighbours in x :: l. *)
Fixpoint neighbours (n : nat) (x : bigZ) (l : list bigZ) : list bigZ :=
  match n with
  | O => []
  | S n => let y := hd 0%bigZ l in (x + y)%bigZ :: neighbours n y (tl l)
  end.

Lemma neighbours_entry n : forall k l, (k < n)%nat ->
  entry (neighbours n (hd 0%bigZ l) (tl l)) k = entry l k + entry l (S k).
Proof.
  assert (shift : forall l k, entry (tl l) k = entry l (S k)) by now intros [|] [|].
  induction n as [|n IH]; intros [|k] l within; try lia.
  - rewrite <- shift. unfold entry. cbn [neighbours nth]. rewrite whole_add.
    now destruct l as [|? [|]].
  - rewrite <- (shift l k), <- (shift l (S k)). apply IH. lia.
Qed.

(** The coefficients on [0, 1/2], and from 1 back to 1/2, over 2^shift and rounded down. *)
Fixpoint halves (n : nat) (shift : bigZ) (l : list bigZ) : list bigZ * list bigZ :=
  let (first, second) :=
    match n with
    | O => ([], [])
    | S m => halves m (shift + 1)%bigZ (neighbours n (hd 0%bigZ l) (tl l))
    end in
  (BigZ.shiftr (nth 0 l 0%bigZ) shift :: first, BigZ.shiftr (nth n l 0%bigZ) shift :: second).

Lemma shiftr_le z shift j : whole shift = INR j -> 2 ^ j * whole (BigZ.shiftr z shift) <= whole z.
Proof.
  unfold whole. rewrite INR_IZR_INZ, BigZ.spec_shiftr. intros ->%eq_IZR.
  rewrite Z.shiftr_div_pow2, pow_IZR, Rmult_comm by lia. apply floor_le, Z.pow_pos_nonneg; lia.
Qed.

Lemma halves_le k : forall n shift j l, (k <= n)%nat -> whole shift = INR j ->
  2 ^ j * entry (fst (halves n shift l)) k <= mean k (entry l) (1 / 2) /\
  2 ^ j * entry (snd (halves n shift l)) k <= mean k (fun i => entry l (n - i)) (1 / 2).
Proof.
  induction k as [|k IH]; intros n shift j l within is_shift.
  { destruct n; cbn [halves]; [|destruct halves]; split; now apply shiftr_le. }
  destruct n as [|n]; [lia|]. cbn [halves mean].
  destruct (IH n (shift + 1)%bigZ (S j) (neighbours (S n) (hd 0%bigZ l) (tl l))) as [first second];
    [lia | rewrite whole_add, whole_1, S_INR; lra |].
  rewrite (mean_ext _ _ _ (fun i => entry l i + entry l (S i))), mean_plus in first
    by (intros; apply neighbours_entry; lia).
  rewrite (mean_ext _ _ _ (fun i => entry l (S n - S i) + entry l (S n - i))), mean_plus in second
    by (intros; rewrite neighbours_entry, <- Nat.sub_succ_l by lia; reflexivity).
  destruct halves as [left right]. cbn [fst snd pow] in *.
  change (entry (?x :: ?rest) (S k)) with (entry rest k). lra.
Qed.

Definition is_negative (z : bigZ) : bool := negb (0 <=? z)%bigZ.
Definition one : bigQ := BigQ.Qz 1%bigZ.
Definition zero : bigQ := BigQ.Qz 0%bigZ.
Definition half (q : bigQ) : bigQ := BigQ.div q (BigQ.Qz 2%bigZ).
Lemma real_one : real one = 1. Proof. apply real_whole. Qed.
Lemma real_zero : real zero = 0. Proof. apply real_whole. Qed.
Lemma real_half q : real (half q) = real q / 2.
Proof. unfold half. now autorewrite with reals. Qed.
Global Hint Rewrite real_one real_zero real_half : reals.

(** None if the curve is proved never to be negative. Otherwise a point where it may be. *)
Fixpoint suspect (depth n : nat) (l : list bigZ) : option bigQ :=
  if negb (any is_negative l) then None
  else if is_negative (nth 0 l 0%bigZ) then Some zero
  else if is_negative (nth n l 0%bigZ) then Some one
  else match depth with
       | O => Some zero
       | S depth =>
         let (first, second) := halves n 0%bigZ l in
         match suspect depth n first with
         | Some p => Some (half p)
         | None => option_map (fun p => BigQ.sub one (half p)) (suspect depth n second)
         end
       end.

Lemma no_negative_entry l k : any is_negative l = false -> 0 <= entry l k.
Proof.
  intros none. unfold entry. destruct (nth_in_or_default k l 0%bigZ) as [inside | ->]; [|now right].
  rewrite <- whole_0. apply at_most_true. rewrite <- whole_leb.
  apply negb_false_iff, not_true_is_false.
  intros negative. rewrite (proj2 (any_true _ _)) in none; [discriminate | eauto].
Qed.

Lemma suspect_sound n depth : forall l, suspect depth n l = None ->
  forall p, 0 <= p <= 1 -> 0 <= mean n (entry l) p.
Proof.
  induction depth as [|depth IH]; intros l; cbn [suspect]; destruct (any is_negative l) eqn:signs;
    cbn [negb].
  2, 4: intros _ p range; rewrite <- (mean_constant n 0 p); apply mean_le;
    auto using no_negative_entry.
  all: do 2 (destruct (is_negative (nth _ _ _)); try discriminate).
  pose proof (fun k within => halves_le k n 0%bigZ O l within whole_0) as halved.
  destruct halves as [first second]. cbn [fst snd pow] in halved.
  destruct (suspect depth n first) eqn:left; [discriminate|].
  destruct (suspect depth n second) eqn:right; [discriminate|].
  intros _ p range. destruct (Rle_dec p (1 / 2)).
  - replace p with (1 / 2 * (2 * p)) by lra. rewrite mean_thinned.
    eapply Rle_trans; [apply (IH _ left (2 * p)) | apply mean_le]; try lra.
    intros k within%halved. lra.
  - replace p with (1 - 1 / 2 * (2 - 2 * p)) by lra. rewrite mean_mirrored, mean_thinned.
    eapply Rle_trans; [apply (IH _ right (2 - 2 * p)) | apply mean_le]; try lra.
    intros k within%halved. lra.
Qed.

(** * The peak of a curve, against a bound *)

Lemma greatest_le f c : (forall p, 0 <= p <= 1 -> Rmin 1 (f p) <= c) -> greatest f <= c.
Proof. intros under. apply (proj2_sig (lub f)). intros v (p & range & ->). auto. Qed.

Lemma le_greatest f p : 0 <= p <= 1 -> Rmin 1 (f p) <= greatest f.
Proof. intros. apply (proj2_sig (lub f)). eauto. Qed.

Lemma greatest_monotone f g : (forall p, 0 <= p <= 1 -> f p <= g p) -> greatest f <= greatest g.
Proof.
  intros less. apply greatest_le. intros p range.
  apply (Rle_trans _ (Rmin 1 (g p))); auto using Rle_min_compat_l, le_greatest.
Qed.

Lemma greatest_ext f g : (forall p, f p = g p) -> greatest f = greatest g.
Proof. intros same. apply Rle_antisym; apply greatest_monotone; intros; rewrite same; lra. Qed.

Definition peak (n : nat) (b : nat -> bigQ) : R := greatest (mean n (fun k => real (b k))).

(** A lower bound on the peak, from one point. *)
Definition witnessed (n : nat) (b : nat -> bigQ) (p : bigQ) : bigQ :=
  let p := if no_more zero p && no_more p one then p else zero in
  let value := value_at n b p in
  if no_more one value then one else value.

Lemma witnessed_le n b p : real (witnessed n b p) <= peak n b.
Proof.
  unfold witnessed. set (q := if _ && _ then _ else _).
  assert (range : 0 <= real q <= 1).
  { subst q. autorewrite with reals.
    destruct (at_most_spec 0 (real p)), (at_most_spec (real p) 1); cbn [andb]; rewrite ?real_zero;
      lra. }
  eapply Rle_trans; [|apply (le_greatest _ _ range)]. apply (value_at_le n b) in range.
  autorewrite with reals. destruct (at_most_spec 1 (real (value_at n b q))); rewrite ?real_one;
    apply Rmin_glb; lra.
Qed.

(** An answer to "is v at most the bound?" that is never wrong, but may be missing. *)
Definition answers (answer : option bool) (v bound : R) : Prop :=
  match answer with Some true => v <= bound | Some false => bound < v | None => True end.

(** Try each of some precisions in turn. Coefficients are rounded to whole multiples of 1/unit. *)
Fixpoint compare_peak (units : list bigZ) (n : nat) (b : nat -> bigQ) (bound : bigQ) :
  option bool :=
  match units with
  | [] => None
  | unit :: finer =>
    let unit := (unit * bottom bound)%bigZ in
    let room := map (fun k => floor_times unit (BigQ.sub bound (b k))) (upto n) in
    let depth := (100 + Z.to_nat (BigZ.to_Z (BigZ.log2 (top bound))))%nat in
    if (unit <=? 0)%bigZ then None
    else match suspect depth n room with
         | None => Some true
         | Some p =>
           if no_more (witnessed n b p) bound then compare_peak finer n b bound else Some false
         end
  end.

Lemma compare_peak_sound units n b bound :
  answers (compare_peak units n b bound) (peak n b) (real bound).
Proof.
  induction units as [|unit finer IH]; [exact I|]. cbn [compare_peak].
  generalize (unit * bottom bound)%bigZ. clear unit. intros unit. rewrite whole_leb, whole_0.
  destruct (at_most_spec (whole unit) 0) as [|positive]; [exact I|].
  destruct suspect as [p|] eqn:found.
  - rewrite no_more_real. pose proof (witnessed_le n b p).
    destruct (at_most_spec (real (witnessed n b p)) (real bound)); [exact IH | cbn [answers]; lra].
  - apply greatest_le. intros p range. eapply Rle_trans; [apply Rmin_r|].
    enough (room : 0 <= mean n (fun k => whole unit * (real bound + -1 * real (b k))) p).
    { rewrite mean_times, mean_plus, mean_constant, mean_times in room. nra. }
    eapply Rle_trans; [apply (suspect_sound _ _ _ found _ range) | apply mean_le; [assumption|]].
    intros k within. unfold entry, upto. set (room := fun k => floor_times _ _).
    rewrite (nth_indep _ _ (room O)), map_nth, seq_nth by (rewrite ?map_length, ?seq_length; lia).
    eapply Rle_trans; [apply floor_times_le|]. rewrite real_sub. simpl Nat.add. lra.
Qed.

(** The last precision rounds nothing in the first eight halvings, so that a tie is seen. *)
Definition precisions (n : nat) : list bigZ :=
  let factorial := fold_left (fun product k => product * big k)%bigZ (seq 1 n) 1%bigZ in
  [raised 2 20; raised 2 200; factorial * raised 512 n]%bigZ.
