"""A deep kernel: a small network learns the features on which a Gaussian process explains a step."""

import acgp.torch
import torch

torch.manual_seed(0)
device = "cuda" if torch.cuda.is_available() else "cpu"
x = torch.rand(300, 2, dtype=torch.float64, device=device) * 2 - 1
y = torch.sign(x[:, 0] + x[:, 1]) + 0.1 * torch.randn_like(x[:, 0])

network = torch.nn.Sequential(torch.nn.Linear(2, 32), torch.nn.Tanh(), torch.nn.Linear(32, 2)).to(x)
logarithms = torch.zeros(2, dtype=torch.float64, requires_grad=True)  # of the variance and the noise
optimiser = torch.optim.Adam([*network.parameters(), logarithms], lr=0.05)

for step in range(151):
    variance, noise = logarithms.exp()
    loss = -acgp.torch.log_marginal_likelihood(network(x), y, "se", variance=variance, noise=noise) / len(y)
    optimiser.zero_grad()
    loss.backward()
    optimiser.step()
    if step % 50 == 0:
        print(f"step {step}: loss per row {loss.item():.3f}")
