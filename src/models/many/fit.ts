export const FIT = {
  clump: 1.2,
  clumpWindow: 2,
  noise: 0.4,
  compression: 0.5,
  topRate: 4,
  averageNoise: 0.5,
  feedbackRounds: 1,
  tolQueue: 0.004,
  tolWindow: 5,
  delackCut: 0.35,
  joint: 1,
};
