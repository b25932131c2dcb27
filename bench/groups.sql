-- Ten groups in each org of seed.sql: a chain of eight, and two more at the top. Each holds an org role, and only
-- the top of the chain holds MANAGER. Everyone holds none.
CREATE TEMP TABLE place AS
SELECT o.id AS org_id, n, md5(o.id::text || n)::uuid AS id FROM lintel.orgs o, generate_series(1, 10) n;

INSERT INTO lintel.groups (id, org_id, name, path)
SELECT id, org_id, 'Group ' || n, CASE WHEN n <= 8 THEN array_agg(id) OVER (PARTITION BY org_id ORDER BY n) ELSE ARRAY[id] END FROM place;

INSERT INTO lintel.group_grants (group_id, role, org_id)
SELECT id, CASE WHEN n = 1 THEN 'MANAGER' ELSE 'ORG_MEMBER' END, org_id FROM place;

-- The 20 oldest plain members of each org are added to the foot of the chain and to the other two, and so are in all ten.
INSERT INTO lintel.group_members (group_id, org_id, user_id)
SELECT place.id, org_id, oldest.user_id
FROM (SELECT org_id, user_id FROM lintel.grants WHERE role = 'ORG_MEMBER' ORDER BY user_id LIMIT 20000) oldest
JOIN place USING (org_id) WHERE place.n >= 8;
