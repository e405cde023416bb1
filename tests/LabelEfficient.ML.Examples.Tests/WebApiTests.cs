using System.Diagnostics;
using System.Net;
using System.Net.Http.Json;
using System.Text.RegularExpressions;

namespace LabelEfficient.ML.Examples.Tests;

public sealed class WebApiTests : IAsyncLifetime, IDisposable
{
    private readonly ScratchFolder _folder = new();
    private readonly HttpClient _client = new(new HttpClientHandler { UseProxy = false });
    private Process _server;

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync()
    {
        _server?.Kill();
        return _server?.WaitForExitAsync() ?? Task.CompletedTask;
    }

    public void Dispose()
    {
        _client.Dispose();
        _server?.Dispose();
        _folder.Dispose();
    }

    [ThoroughFact]
    public async Task Concurrent_requests_get_the_answers_of_lone_ones_and_bad_ones_are_refused()
    {
        await StartAsync();
        float[] carats = [.. Enumerable.Range(0, 20).Select(i => 1 + (i / 10f))];
        var alone = new List<Quote>();
        foreach (float carat in carats)
        {
            alone.Add(await Ask(carat));
        }

        Quote[] together = await Task.WhenAll(Enumerable.Range(0, 200).Select(i => Ask(carats[i % carats.Length])));

        together.Should().Equal(Enumerable.Repeat(alone, 10).SelectMany(quotes => quotes));
        alone.Should().OnlyHaveUniqueItems();
        alone[0].Price.Should().BeApproximately(ReferenceFit.PriceOfStone, 300);
        alone[0].Leverage.Should().BeApproximately(ReferenceFit.LeverageOfStone, 1e-5 * ReferenceFit.LeverageOfStone);
        (await Post(1, "Splendid")).StatusCode.Should().Be(HttpStatusCode.BadRequest);
    }

    [ThoroughFact]
    public async Task The_engine_pool_serves_a_nonlinear_model_as_it_scored_before_saving()
    {
        var ml = new MLContext(1);
        var random = new Random(1);
        Stone[] stones = [.. Enumerable.Range(0, 500).Select(_ => 3 * random.NextSingle()).Select(carat => new Stone { Carat = carat, Label = (4000 * carat * carat) + random.Next(100) })];
        IDataView data = ml.Data.LoadFromEnumerable(stones);
        ITransformer model = ml.Transforms.Concatenate("Features", "Carat").Append(ml.Transforms.LeverageScores("Leverage"))
            .Append(ml.Regression.Trainers.LabelEfficientNonlinear(new SelectionOptions { Budget = LabelBudget.Rows(60) })).Fit(data);
        ml.Model.Save(model, data.Schema, _folder["model.zip"]);
        await StartAsync("--model", _folder["model.zip"], "--nonlinear", "true");

        Quote[] quotes = await Task.WhenAll(stones[..100].Where(stone => stone.Carat >= 0.1).Select(stone => Ask(stone.Carat)));

        quotes.Select(quote => (float)quote.Price).Should().Equal(model.Transform(data).Singles("Score").Take(100).Where((_, i) => stones[i].Carat >= 0.1));
        (await Ask(1.5f)).Price.Should().BeApproximately(9050, 100);
        PredictionInterval interval = await (await Post(1.5f, "Ideal", "/interval")).EnsureSuccessStatusCode().Content.ReadFromJsonAsync<PredictionInterval>();
        interval.Score.Should().BeApproximately((await Ask(1.5f)).Price, 0.01);
        interval.Lower.Should().BeInRange(8800, 9050);
        interval.Upper.Should().BeInRange(9050, 9300);
    }

    private async Task StartAsync(params string[] options)
    {
        ProcessStartInfo start = Repository.StartInfo("examples/WebApi", ["--urls", "http://127.0.0.1:0", .. options]);

        // The server is killed, and so cannot delete its model.
        start.Environment["TMPDIR"] = start.Environment["TMP"] = _folder[""];
        _server = Process.Start(start);
        while (_client.BaseAddress is null)
        {
            string line = await _server.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException(await _server.StandardError.ReadToEndAsync());
            _client.BaseAddress = Regex.Match(line, @"http://127\.0\.0\.1:\d+") is { Success: true } address ? new Uri(address.Value) : null;
        }
    }

    private async Task<Quote> Ask(float carat) => await (await Post(carat, "Ideal")).EnsureSuccessStatusCode().Content.ReadFromJsonAsync<Quote>();

    private Task<HttpResponseMessage> Post(float carat, string cut, string route = "/quote") =>
        _client.PostAsJsonAsync(route, new { carat, cut, color = "G", clarity = "VS2", depth = 61.7, table = 57, x = 6.4, y = 6.43, z = 3.96 });

    private sealed record Quote(double Price, double Leverage);

    private sealed class Stone
    {
        public float Carat { get; set; }

        public float Label { get; set; }
    }
}
